import McbbCheck.Dual
import McbbCheck.Eliminate
import McbbCheck.Round

/-! The six rules. Each works on the first of a list of goals, and leaves goals that imply all of the earlier ones. -/

inductive Rule
  | branch (collapse : Collapse)
  | claim (form : Form)
  | use (place a b : Nat) (images : Images)
  | round (step : Nat)
  | dual (point : Dual)
  | eliminate (order : List Nat)

def Collapse.reversed (c : Collapse) : Collapse := { c with literal := c.literal.flip }

/-- The goals that take the place of `goal`, ahead of the `later` ones. -/
def Rule.replace (goal : Form) (later : List Form) : Rule → Except String (List Form)
  | .branch c => .ok [goal.collapse [c], goal.collapse [c.reversed]]
  | .claim form => .ok [goal, form]
  | .use place a b images =>
    match later[place]? with
    | none => .error "there is no such goal"
    | some known =>
      if 0 < a then .ok [(known.substitute images.of).scale (-b) ++ goal.scale a]
      else .error "the goal's own multiplier is 0"
  | .round step => (goal.round step).map ([·])
  | .dual point => point.apply goal
  | .eliminate order =>
    if 0 ≤ goal.eliminate order then .ok [] else .error "the elimination does not close the goal"

theorem Rule.replace_sound {rule : Rule} {goal later left} (h : rule.replace goal later = .ok left)
    (new : ∀ form ∈ left, form.Holds) (old : ∀ form ∈ later, form.Holds) : goal.Holds := by
  cases rule <;> simp only [replace] at h
  case branch c =>
    cases h
    intro s
    have either : c.IsObeyed s ∨ c.reversed.IsObeyed s := by
      simp only [Collapse.IsObeyed, Collapse.reversed, Literal.flip, Literal.state]
      cases s c.vertex <;> cases s c.literal.vertex <;> cases c.literal.negated <;> simp
    rcases either with obeyed | obeyed
    · exact goal.value_collapse (collapses := [c]) (by simpa) ▸ new _ (by simp) s
    · exact goal.value_collapse (collapses := [c.reversed]) (by simpa) ▸ new _ (by simp) s
  case claim => cases h; exact new _ (by simp)
  case use place a b images =>
    split at h
    · cases h
    next known found =>
    split at h <;> cases h
    intro s
    have difference := new _ (List.mem_singleton_self _) s
    have multiple := Int.mul_nonneg (Int.natCast_nonneg b)
      (old known (List.mem_of_getElem? found) fun v => (images.of v).state s)
    simp only [Form.value_append, Form.value_scale, Form.value_substitute] at difference
    exact Int.nonneg_of_mul_nonneg_right (a := a) (by grind) (by grind)
  case round step =>
    cases rounded : goal.round step <;> rw [rounded] at h <;> cases h
    exact Form.round_sound rounded (new _ (by simp))
  case dual => exact Dual.apply_sound h new
  case eliminate order =>
    split at h <;> cases h
    next closes => exact fun s => Int.le_trans closes (goal.eliminate_le order s)

def step : List Form → Rule → Except String (List Form)
  | [], _ => .error "no goal is left for this rule"
  | goal :: later, rule => (rule.replace goal later).map (· ++ later)

theorem step_sound {goals rule left} (h : step goals rule = .ok left)
    (holds : ∀ form ∈ left, form.Holds) : ∀ form ∈ goals, form.Holds := by
  cases goals with
  | nil => simp
  | cons goal later =>
    cases replaced : rule.replace goal later <;> rw [step, replaced] at h <;> cases h
    have ⟨new, old⟩ := List.forall_mem_append.mp holds
    exact List.forall_mem_cons.mpr ⟨Rule.replace_sound replaced new old, old⟩
