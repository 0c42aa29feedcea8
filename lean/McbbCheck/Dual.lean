import Std.Data.HashMap
import McbbCheck.Clique
import McbbCheck.Factor
import McbbCheck.Merge

/-! A dual point closes a goal, or shows that its counterexamples all obey some collapses. -/

/-- The statement that a vertex has the state of a literal. -/
structure Collapse where
  vertex : Nat
  literal : Literal

def Collapse.IsObeyed (c : Collapse) (s : Assignment) : Prop := s c.vertex = c.literal.state s

/-- The least value of a term where the collapse is broken. -/
def Term.leastAgainst (c : Collapse) (t : Term) : Int :=
  if (t.u = c.vertex ∧ t.v = c.literal.vertex) ∨ (t.v = c.vertex ∧ t.u = c.literal.vertex) then
    if c.literal.negated then t.w else -t.w
  else
    t.least

theorem Term.leastAgainst_le {c : Collapse} {s} (broken : ¬c.IsObeyed s) (t : Term) :
    t.leastAgainst c ≤ t.value s := by
  have := t.least_le s
  unfold Collapse.IsObeyed Literal.state at broken
  unfold leastAgainst
  unfold value at *
  cases _ : s t.u <;> cases _ : s t.v <;> cases _ : c.literal.negated <;> grind [spin]

/-- Where vertices go. All others stay. -/
abbrev Images := Std.HashMap Nat Literal

def Images.of (images : Images) (v : Nat) : Literal := images.getD v ⟨v, false⟩

/-- The collapsed vertex goes where its literal has gone. -/
def Images.follow (images : Images) (c : Collapse) : Images :=
  images.insert c.vertex ((images.of c.literal.vertex).flip c.literal.negated)

def Form.collapse (form : Form) (collapses : List Collapse) : Form :=
  (form.substitute (collapses.foldl Images.follow ∅).of).merge

theorem Form.value_collapse (form : Form) {collapses : List Collapse} {s}
    (obeyed : ∀ c ∈ collapses, c.IsObeyed s) : (form.collapse collapses).value s = form.value s := by
  have unmoved (images : Images) (h : ∀ v, (images.of v).state s = s v) (v) :
      ((collapses.foldl Images.follow images).of v).state s = s v := by
    induction collapses generalizing images with
    | nil => exact h v
    | cons c rest ih =>
      refine ih (by simp_all) _ fun v => ?_
      have own : c.IsObeyed s := obeyed c (by simp)
      have := h c.literal.vertex
      have := h v
      grind [Images.follow, Images.of, Literal.flip, Literal.state, Collapse.IsObeyed]
  simp [collapse, unmoved ∅ (by simp [Images.of, Literal.state])]

/-- A collapse, and the vector that shows what it costs to break it. -/
structure Fixing where
  collapse : Collapse
  tangent : Vec

structure Dual where
  /-- The scales of the goal, of the cliques and of the factor's form. -/
  a : Nat
  b : Nat
  c : Nat
  cliques : List Clique
  factor : Factor
  fixings : List Fixing

namespace Dual

/-- a·form − b·Σμ((Σ literals)² − 1) − c·‖Lᵀs‖² -/
def residual (dual : Dual) (form : Form) : Form :=
  (Factor.addNorm (-dual.c) (dual.cliques.foldl (Clique.subtract dual.b) (form.scale dual.a)) dual.factor).merge

/-- What an assignment that breaks the collapse adds to the least values of the residual's terms. -/
def gain (dual : Dual) (residual : Form) : Fixing → Int
  | ⟨c, .nil⟩ =>
    let (u, v) := (min c.vertex c.literal.vertex, max c.vertex c.literal.vertex)
    match residual.find? fun t => t.u = u ∧ t.v = v with
    | some t => t.leastAgainst c - t.least
    | none => 0
  | ⟨c, w⟩ => dual.c * total (Term.leastAgainst c) (dual.factor.tangent c.vertex w)

theorem gain_le (dual : Dual) (residual : Form) {fixing : Fixing} {s}
    (broken : ¬fixing.collapse.IsObeyed s) :
    total Term.least residual + dual.gain residual fixing ≤
      residual.value s + dual.c * dual.factor.norm s := by
  have termwise (form : Form) : total Term.least form ≤ form.value s :=
    total_le _ _ _ fun t _ => t.least_le s
  have := termwise residual
  have : 0 ≤ dual.c * dual.factor.norm s := Int.mul_nonneg (by omega) (Ints.dot_self_nonneg _)
  fun_cases gain dual residual fixing
  next c _ _ _ t found =>
    obtain ⟨before, after, rfl⟩ := List.append_of_mem (List.mem_of_find?_eq_some found)
    have := termwise before
    have := termwise after
    have : t.leastAgainst c ≤ t.value s := t.leastAgainst_le broken
    simp only [total_append, total_cons, Form.value_append, Form.value_cons]
    omega
  next => omega
  next c w _ =>
    have below : total (Term.leastAgainst c) (dual.factor.tangent c.vertex w) ≤ dual.factor.norm s :=
      Int.le_trans (total_le _ _ _ fun t _ => t.leastAgainst_le broken) (Factor.tangent_le_norm ..)
    have := Int.mul_le_mul_of_nonneg_left below (Int.natCast_nonneg dual.c)
    omega

/-- The goals that take the place of `form`: none, or one with the collapses made. -/
def apply (dual : Dual) (form : Form) : Except String (List Form) :=
  if !dual.cliques.all Clique.isOdd then .error "a clique has an even number of literals" else
  let residual := dual.residual form
  let least := total Term.least residual
  if dual.fixings.isEmpty then
    if -dual.a < least then .ok [] else .error "the dual point does not close the goal"
  else if dual.fixings.all fun fixing => -dual.a < least + dual.gain residual fixing then
    .ok [form.collapse (dual.fixings.map (·.collapse))]
  else
    .error "the dual point does not force a collapse"

theorem apply_sound {dual : Dual} {form left} (h : dual.apply form = .ok left)
    (holds : ∀ goal ∈ left, goal.Holds) : form.Holds := by
  intro s
  apply Decidable.byContradiction
  intro negative
  -- A form is an integer, so at a counterexample it is at most −1.
  have low (odd : dual.cliques.all Clique.isOdd) :
      (dual.residual form).value s + dual.c * dual.factor.norm s ≤ -dual.a := by
    have cliques := Clique.subtract_all_le dual.b s _ odd (form.scale dual.a)
    have := Int.mul_le_mul_of_nonneg_left (show form.value s ≤ -1 by omega) (Int.natCast_nonneg dual.a)
    simp only [residual, Form.value_merge, Factor.value_addNorm, Form.value_scale] at *
    grind
  revert h
  fun_cases apply dual form <;> intro h <;> cases h
  next odd _ _ _ closes =>
    have : -dual.a < total Term.least (dual.residual form) := closes
    have := low (by simpa using odd)
    have : total Term.least _ ≤ (dual.residual form).value s := total_le _ _ _ fun t _ => t.least_le s
    have : 0 ≤ dual.c * dual.factor.norm s := Int.mul_nonneg (by omega) (Ints.dot_self_nonneg _)
    omega
  next odd _ _ _ forces =>
    have obeyed : ∀ c ∈ dual.fixings.map (·.collapse), c.IsObeyed s := by
      simp only [List.forall_mem_map]
      refine fun fixing member => Classical.byContradiction fun broken => ?_
      have := low (by simpa using odd)
      have := dual.gain_le (dual.residual form) broken
      have : -dual.a < total Term.least (dual.residual form) + dual.gain (dual.residual form) fixing :=
        of_decide_eq_true (List.all_eq_true.mp forces fixing member)
      omega
    exact negative (form.value_collapse obeyed ▸ holds _ (by simp) s)

end Dual
