/-! What a problem is, and what a bound on it means. The theorem needs no other definitions. -/

inductive Kind
  | maxcut
  | qubo
  | ising

/-- A coefficient `w` on the variables `u` and `v`, which may be the same. -/
structure Term where
  u : Nat
  v : Nat
  w : Int

structure Problem where
  kind : Kind
  maximize : Bool
  offset : Int
  terms : List Term

/-- `true` is the side 1 of a vertex, the bit 1, or the spin −1. -/
abbrev Assignment := Nat → Bool

def spin (state : Bool) : Int := if state then -1 else 1

def Kind.value (x : Assignment) (t : Term) : Kind → Int
  | .maxcut => if x t.u != x t.v then t.w else 0
  | .qubo => if x t.u && x t.v then t.w else 0
  | .ising => if t.u = t.v then t.w * spin (x t.u) else t.w * (spin (x t.u) * spin (x t.v))

def Problem.value (p : Problem) (x : Assignment) : Int :=
  p.offset + (p.terms.map (p.kind.value x)).sum

/-- No assignment is better than `bound`. -/
def Problem.IsBound (p : Problem) (bound : Int) : Prop :=
  ∀ x : Assignment, if p.maximize then p.value x ≤ bound else bound ≤ p.value x
