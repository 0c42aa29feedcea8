import McbbCheck.Form

/-! An integer matrix L with a row for each vertex, and the form ‖Lᵀs‖², which is never negative. -/

/-- A vector that is 0 beyond its end. Its signs are kept apart from its sizes, since a `Nat` is a
machine word up to 63 bits and an `Int` only up to 32. -/
inductive Vec
  | nil
  | cons (size : Nat) (negative : Bool) (rest : Vec)

namespace Vec

def push (entry : Int) (rest : Vec) : Vec := cons entry.natAbs (entry < 0) rest

def toList : Vec → List Int
  | nil => []
  | cons size negative rest => spin negative * size :: rest.toList

/-- The inner product, plus `gains` and less `losses`. Nearly all of the checker's time is spent here. -/
def dot (a b : @& Vec) (gains losses : Nat := 0) : Int :=
  match a, b with
  | cons x p a, cons y q b =>
    if p = q then dot a b (gains + x * y) losses else dot a b gains (losses + x * y)
  | _, _ => gains - losses

end Vec

/-! The same vectors as lists of integers, which only the proofs use. -/
namespace Ints

def dot : List Int → List Int → Int
  | x :: a, y :: b => x * y + dot a b
  | _, _ => 0

/-- k·a + b -/
def addMultiple (k : Int) : List Int → List Int → List Int
  | [], b => b
  | x :: a, [] => k * x :: addMultiple k a []
  | x :: a, y :: b => (k * x + y) :: addMultiple k a b

@[simp] theorem dot_nil (a) : dot a [] = 0 := by cases a <;> rfl

theorem dot_comm (a b) : dot a b = dot b a := by
  induction a generalizing b <;> cases b <;> grind [dot]

theorem dot_addMultiple (k a b c) : dot (addMultiple k a b) c = k * dot a c + dot b c := by
  fun_induction addMultiple k a b generalizing c <;> cases c <;> grind [dot]

theorem square_nonneg (x : Int) : 0 ≤ x * x := by
  rw [← Int.natAbs_mul_self]
  omega

theorem dot_self_nonneg (a) : 0 ≤ dot a a := by
  induction a with
  | nil => simp
  | cons x a ih => exact Int.add_nonneg (square_nonneg x) ih

theorem norm_addMultiple (state : Bool) (a b) :
    dot (addMultiple (spin state) a b) (addMultiple (spin state) a b) =
      dot a a + 2 * spin state * dot a b + dot b b := by
  rw [dot_addMultiple, dot_comm a, dot_comm b, dot_addMultiple, dot_addMultiple, dot_comm b a]
  cases state <;> grind [spin]

end Ints

theorem Vec.dot_eq (a b : Vec) (gains losses) :
    dot a b gains losses = gains - losses + Ints.dot a.toList b.toList := by
  induction a generalizing b gains losses with
  | nil => simp [dot, toList, Ints.dot]
  | cons x p a ih =>
    cases b with
    | nil => simp [dot, toList]
    | cons y q b => cases p <;> cases q <;> simp [dot, toList, Ints.dot, ih, spin] <;> grind

/-- Each row, after its vertex. -/
abbrev Factor := List (Nat × Vec)

namespace Factor

/-- Lᵀs -/
def apply (s : Assignment) : Factor → List Int
  | [] => []
  | (v, row) :: rest => Ints.addMultiple (spin (s v)) row.toList (apply s rest)

def norm (factor : Factor) (s : Assignment) : Int := Ints.dot (factor.apply s) (factor.apply s)

/-- The form k·sᵤ·wᵀLᵀs. -/
def star (factor : Factor) (k : Int) (u : Nat) (w : Vec) : Form :=
  factor.map fun (v, row) => ⟨v, u, k * row.dot w⟩

theorem value_star (factor : Factor) (k u w s) :
    (factor.star k u w).value s = k * spin (s u) * Ints.dot w.toList (factor.apply s) := by
  rw [Ints.dot_comm]
  induction factor with
  | nil => simp [star, apply, Ints.dot]
  | cons first rest ih =>
    have split : star (first :: rest) k u w = ⟨first.1, u, k * first.2.dot w⟩ :: star rest k u w := rfl
    simp only [split, Form.value_cons, ih, apply, Ints.dot_addMultiple, Term.value, Vec.dot_eq]
    grind

/-- `form` plus k·‖Lᵀs‖². -/
def addNorm (k : Int) (form : Form) : Factor → Form
  | [] => form
  | (u, row) :: rest => addNorm k (.constant (k * row.dot row) :: star rest (2 * k) u row ++ form) rest

theorem value_addNorm (factor : Factor) (k form s) :
    (addNorm k form factor).value s = form.value s + k * factor.norm s := by
  induction factor generalizing form with
  | nil => simp [addNorm, norm, apply]
  | cons first rest ih =>
    simp only [addNorm, ih, norm, apply, Ints.norm_addMultiple, List.cons_append, Form.value_cons,
      Form.value_append, value_star, Term.value_constant, Vec.dot_eq]
    grind

/-- For any w, ‖Lᵀs‖² ≥ 2·sᵤ·wᵀLᵀs − ‖w‖². -/
def tangent (factor : Factor) (u : Nat) (w : Vec) : Form :=
  .constant (-w.dot w) :: factor.star 2 u w

theorem tangent_le_norm (factor : Factor) (u w s) : (factor.tangent u w).value s ≤ factor.norm s := by
  have square := Ints.dot_self_nonneg (Ints.addMultiple (spin (!s u)) w.toList (factor.apply s))
  rw [Ints.norm_addMultiple] at square
  simp only [tangent, Form.value_cons, Term.value_constant, value_star, Vec.dot_eq, norm]
  cases _ : s u <;> grind [spin]

end Factor
