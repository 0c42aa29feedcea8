import McbbCheck.Check

/-! Prints the theorem, and all that its proof assumes. Run it with `lake env lean Axioms.lean`. -/

#check sound
#print axioms sound
