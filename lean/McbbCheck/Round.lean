import McbbCheck.Merge

/-! If all values of a form are alike modulo some step, its goal has room to spare. -/

/-- With s = 1 − 2y, a term is w plus these terms in the bits y. -/
def Term.inBits (t : Term) : List Term :=
  let t := t.ordered
  [⟨t.u, t.u, -2 * t.w⟩, ⟨t.v, t.v, -2 * t.w⟩, ⟨t.u, t.v, 4 * t.w⟩]

theorem Form.value_inBits (form : Form) (s : Assignment) :
    form.value s =
      total (·.w) form + Merge.sum (fun u v => (s u && s v).toNat) (form.flatMap Term.inBits) := by
  induction form with
  | nil => rfl
  | cons t rest ih =>
    simp only [value_cons, ih, Merge.sum, List.flatMap_cons, total_append, total_cons, total_nil,
      Term.inBits, Term.value, Term.ordered, Term.constant]
    cases _ : s t.u <;> cases _ : s t.v <;> cases _ : s 0 <;> grind [spin]

def Form.round (form : Form) (step : Nat) : Except String Form :=
  if 0 < step ∧ (Merge.merge (form.flatMap Term.inBits)).all (·.w % step = 0) then
    .ok (.constant (step - 1 - total (·.w) form % step) :: form)
  else
    .error "the values are not all alike modulo the step"

theorem Form.round_sound {form step wider} (h : round form step = .ok wider) :
    wider.Holds → form.Holds := by
  unfold round at h
  split at h <;> cases h
  next accepted =>
  intro holds s
  have divides (m) (terms : List Term) (all : terms.all (·.w % step = 0)) :
      (step : Int) ∣ Merge.sum m terms := by
    induction terms with
    | nil => simp [Merge.sum]
    | cons t rest ih =>
      simp only [List.all_cons, Bool.and_eq_true, decide_eq_true_eq] at all
      rw [Merge.sum, total_cons]
      exact Int.dvd_add (Int.dvd_mul_of_dvd_left (Int.dvd_of_emod_eq_zero all.1)) (ih all.2)
  obtain ⟨k, multiple⟩ := divides (fun u v => (s u && s v).toNat) _ accepted.2
  rw [Merge.sum_merge] at multiple
  have value := value_inBits form s
  have room := holds s
  simp only [value_cons, Term.value_constant] at room
  -- The value is its remainder plus step·q, and the wider goal says that q > −1.
  generalize total (·.w) form = c at *
  have division := Int.emod_add_mul_ediv c step
  have remainder := Int.emod_nonneg c (b := step) (by omega)
  have quotient : 0 < c / step + k + 1 :=
    Int.pos_of_mul_pos_right (a := step) (by grind) (by omega)
  have := Int.mul_nonneg (a := step) (b := c / step + k) (by omega) (by omega)
  grind
