import McbbCheck.Form

/-! Adds up the terms that are on the same pair, in a hash table. -/

namespace Merge

def insert (t : Term) : List Term → List Term
  | [] => [t]
  | old :: rest =>
    if old.u = t.u ∧ old.v = t.v then { old with w := old.w + t.w } :: rest
    else old :: insert t rest

def add (buckets : Array (List Term)) (t : Term) : Array (List Term) :=
  buckets.modify ((t.u * 40503 + t.v) % buckets.size) (insert t)

/-- It keeps any sum of w·m(u, v), whatever the monomials m stand for. -/
def merge (terms : List Term) : List Term :=
  let buckets := terms.foldl add (Array.replicate (terms.length + 1) [])
  (buckets.toList.flatMap id).filter (·.w != 0)

variable (m : Nat → Nat → Int)

def sum (terms : List Term) : Int := total (fun t => t.w * m t.u t.v) terms

theorem sum_insert (t : Term) (bucket) :
    sum m (insert t bucket) = sum m bucket + t.w * m t.u t.v := by
  unfold sum
  induction bucket <;> grind [insert, total_cons, total_nil]

theorem sum_modify (t : Term) (buckets : List (List Term)) (i) (h : i < buckets.length) :
    total (sum m) (buckets.modify i (insert t)) = total (sum m) buckets + t.w * m t.u t.v := by
  induction buckets generalizing i with
  | nil => simp at h
  | cons bucket rest ih => cases i <;> simp_all [sum_insert] <;> omega

theorem sum_foldl (terms : List Term) (buckets : Array (List Term)) (h : 0 < buckets.size) :
    total (sum m) (terms.foldl add buckets).toList = total (sum m) buckets.toList + sum m terms := by
  induction terms generalizing buckets with
  | nil => simp [sum]
  | cons t rest ih =>
    rw [List.foldl_cons, ih _ (by simpa [add]), add, Array.toList_modify,
      sum_modify _ _ _ _ (by simpa using Nat.mod_lt _ h)]
    simp [sum, Int.add_assoc]

theorem sum_merge (terms : List Term) : sum m (merge terms) = sum m terms := by
  have zeros (list : List Term) : sum m (list.filter (·.w != 0)) = sum m list := by
    unfold sum
    induction list <;> grind [total_cons]
  have empty (n) : total (sum m) (List.replicate n []) = 0 := by
    induction n <;> simp_all [List.replicate_succ, sum]
  have filled := sum_foldl m terms (Array.replicate (terms.length + 1) []) (by simp)
  rw [Array.toList_replicate, empty, Int.zero_add] at filled
  rw [merge, zeros, sum, total_flatMap]
  exact filled

end Merge

/-- The same term with u < v, or on (0, 0) if it is a constant. -/
def Term.ordered (t : Term) : Term :=
  if t.u < t.v then t else if t.u = t.v then .constant t.w else ⟨t.v, t.u, t.w⟩

def Form.merge (form : Form) : Form := Merge.merge (form.map Term.ordered)

@[simp] theorem Form.value_merge (form : Form) (s) : form.merge.value s = form.value s := by
  have ordered (t : Term) : t.ordered.value s = t.value s := by
    grind [Term.ordered, Term.value, Term.constant, spin_mul_self]
  refine (Merge.sum_merge (fun u v => spin (s u) * spin (s v)) _).trans ?_
  simp only [Merge.sum, total_map]
  exact congrArg (total · form) (funext ordered)
