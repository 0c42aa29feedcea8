import McbbCheck.Problem

/-! A *form* is a sum of terms w·sᵤ·sᵥ in spins. A term with u = v is a constant. -/

/-- The sum of `f` over a list, in a loop. -/
@[inline] def total {α} (f : α → Int) (list : List α) : Int :=
  list.foldl (fun sum item => sum + f item) 0

section
variable {α β : Type} (f g : α → Int)

@[simp] theorem total_nil : total f [] = 0 := rfl

@[simp] theorem total_cons (a : α) (list : List α) : total f (a :: list) = f a + total f list := by
  have shifted (start : Int) : list.foldl (· + f ·) start = start + list.foldl (· + f ·) 0 := by
    induction list generalizing start with
    | nil => simp
    | cons b list ih => rw [List.foldl_cons, List.foldl_cons, ih, ih (0 + f b)]; omega
  simpa [total] using shifted (f a)

@[simp] theorem total_append (a b : List α) : total f (a ++ b) = total f a + total f b := by
  induction a <;> simp [*, Int.add_assoc]

@[simp] theorem total_map (h : β → α) (list : List β) :
    total f (list.map h) = total (fun b => f (h b)) list := by
  induction list <;> simp [*]

@[simp] theorem total_flatMap (h : β → List α) (list : List β) :
    total f (list.flatMap h) = total (fun b => total f (h b)) list := by
  induction list <;> simp [*]

theorem total_mul (k : Int) (list : List α) : total (fun a => k * f a) list = k * total f list := by
  induction list <;> simp [*, Int.mul_add]

theorem total_le (list : List α) (h : ∀ a ∈ list, f a ≤ g a) : total f list ≤ total g list := by
  induction list <;> simp_all [Int.add_le_add]

theorem total_nonneg (list : List α) (h : ∀ a ∈ list, 0 ≤ f a) : 0 ≤ total f list := by
  induction list <;> simp_all [Int.add_nonneg]

theorem total_partition (test : α → Bool) (list : List α) :
    total f (list.filter test) + total f (list.filter (!test ·)) = total f list := by
  induction list <;> grind [total_cons, total_nil]

end

abbrev Form := List Term

def Term.value (s : Assignment) (t : Term) : Int := t.w * (spin (s t.u) * spin (s t.v))

def Term.constant (w : Int) : Term := ⟨0, 0, w⟩

def Form.value (form : Form) (s : Assignment) : Int := total (Term.value s) form

/-- What a goal says. -/
def Form.Holds (form : Form) : Prop := ∀ s, 0 ≤ form.value s

@[simp] theorem spin_mul_self (state : Bool) : spin state * spin state = 1 := by
  cases state <;> rfl

@[simp] theorem Term.value_constant (s w) : (Term.constant w).value s = w := by
  simp [value, constant]

@[simp] theorem Form.value_nil (s) : Form.value [] s = 0 := rfl

@[simp] theorem Form.value_cons (t form s) :
    Form.value (t :: form) s = t.value s + Form.value form s := total_cons ..

@[simp] theorem Form.value_append (a b : Form) (s) :
    Form.value (a ++ b) s = a.value s + b.value s := total_append ..

def Form.scale (k : Int) (form : Form) : Form :=
  if k = 1 then form else form.map fun t => { t with w := k * t.w }

@[simp] theorem Form.value_scale (k form s) : (scale k form).value s = k * form.value s := by
  unfold scale
  split
  · simp [*]
  · simp only [value, total_map, ← total_mul, Term.value, Int.mul_assoc]

/-- The spin of a vertex, or its negative. -/
structure Literal where
  vertex : Nat
  negated : Bool

def Literal.state (s : Assignment) (literal : Literal) : Bool := s literal.vertex ^^ literal.negated

def Literal.flip (literal : Literal) (flip : Bool := true) : Literal :=
  ⟨literal.vertex, literal.negated ^^ flip⟩

/-- The term w·a·b. -/
def Literal.product (a b : Literal) (w : Int) : Term :=
  ⟨a.vertex, b.vertex, if a.negated = b.negated then w else -w⟩

@[simp] theorem Literal.value_product (a b : Literal) (w s) :
    (a.product b w).value s = w * (spin (a.state s) * spin (b.state s)) := by
  simp only [product, Term.value, state]
  cases s a.vertex <;> cases s b.vertex <;> cases a.negated <;> cases b.negated <;> simp [spin]

/-- Puts the literal `image v` in the place of each vertex v. -/
@[inline] def Form.substitute (image : Nat → Literal) (form : Form) : Form :=
  form.map fun t => (image t.u).product (image t.v) t.w

@[simp] theorem Form.value_substitute (image form s) :
    (substitute image form).value s = form.value fun v => (image v).state s := by
  simp only [substitute, value, total_map, Literal.value_product]
  rfl

/-- The least value that a term can have. -/
def Term.least (t : Term) : Int := if t.u = t.v ∨ t.w < 0 then t.w else -t.w

theorem Term.least_le (t : Term) (s) : t.least ≤ t.value s := by
  unfold least value
  cases _ : s t.u <;> cases _ : s t.v <;> grind [spin]
