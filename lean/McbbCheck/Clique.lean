import McbbCheck.Form

/-! An odd number of spins cannot add up to 0, so the square of their sum is at least 1. -/

structure Clique where
  multiplier : Nat
  literals : List Literal

namespace Clique

def sum (s : Assignment) (literals : List Literal) : Int := total (fun l => spin (l.state s)) literals

/-- `form` plus w times the product of each pair of literals. -/
def addPairs (w : Int) (form : Form) : List Literal → Form
  | [] => form
  | first :: rest => addPairs w (rest.map (first.product · w) ++ form) rest

theorem value_addPairs (w form literals s) :
    2 * (addPairs w form literals).value s =
      2 * form.value s + w * (sum s literals * sum s literals - literals.length) := by
  induction literals generalizing form with
  | nil => simp [addPairs, sum]
  | cons first rest ih =>
    have star : Form.value (rest.map (first.product · w)) s = w * spin (first.state s) * sum s rest := by
      simp only [Form.value, total_map, Literal.value_product, sum, ← total_mul, Int.mul_assoc]
    have square := spin_mul_self (first.state s)
    rw [addPairs, ih, Form.value_append, star]
    simp only [sum, total_cons, List.length_cons]
    grind

theorem one_le_square (s) (literals : List Literal) (odd : literals.length % 2 = 1) :
    1 ≤ sum s literals * sum s literals := by
  have parity : sum s literals % 2 = literals.length % 2 := by
    clear odd
    unfold sum
    induction literals <;> grind [total_cons, total_nil, spin]
  have positive := Nat.mul_pos (n := (sum s literals).natAbs) (m := (sum s literals).natAbs)
  rw [← Int.natAbs_mul_self]
  omega

def isOdd (clique : Clique) : Bool := clique.literals.length % 2 = 1

/-- `form` less k·μ·((Σ literals)² − 1). -/
def subtract (k : Nat) (form : Form) (clique : Clique) : Form :=
  let w : Int := -(k * clique.multiplier : Nat)
  addPairs (2 * w) (.constant (w * (clique.literals.length - 1)) :: form) clique.literals

theorem subtract_le (k form s) {clique : Clique} (odd : clique.isOdd) :
    (clique.subtract k form).value s ≤ form.value s := by
  have square := one_le_square s clique.literals (by simpa [isOdd] using odd)
  have loss := Int.mul_le_mul_of_nonneg_left square (Int.natCast_nonneg (k * clique.multiplier))
  simp only [subtract]
  generalize ((k * clique.multiplier : Nat) : Int) = w at *
  have value := value_addPairs (2 * -w) (.constant (-w * (clique.literals.length - 1)) :: form)
    clique.literals s
  simp only [Form.value_cons, Term.value_constant] at value
  grind

theorem subtract_all_le (k s) (cliques : List Clique) (odd : cliques.all isOdd) (form : Form) :
    (cliques.foldl (subtract k) form).value s ≤ form.value s := by
  induction cliques generalizing form with
  | nil => simp
  | cons first rest ih =>
    simp only [List.all_cons, Bool.and_eq_true] at odd
    exact Int.le_trans (ih odd.2 _) (subtract_le k form s odd.1)

end Clique
