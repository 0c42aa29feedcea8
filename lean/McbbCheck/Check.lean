import McbbCheck.Rules

/-! The first goal of a problem, and the theorem. -/

/-- Four times a term, as a form. Variable i is vertex i + 1, and vertex 0 has the spin 1. -/
def Kind.form (t : Term) : Kind → Form
  | .maxcut => [.constant (2 * t.w), ⟨t.u + 1, t.v + 1, -2 * t.w⟩]
  | .qubo => [.constant t.w, ⟨0, t.u + 1, -t.w⟩, ⟨0, t.v + 1, -t.w⟩, ⟨t.u + 1, t.v + 1, t.w⟩]
  | .ising => [⟨if t.u = t.v then 0 else t.u + 1, t.v + 1, 4 * t.w⟩]

/-- Four times the amount by which `bound` is better than an assignment's value. -/
def Problem.goal (p : Problem) (bound : Int) : Form :=
  let excess : Form := .constant (4 * (p.offset - bound)) :: p.terms.flatMap p.kind.form
  (excess.scale (if p.maximize then -1 else 1)).merge

theorem Problem.goal_sound {p : Problem} {bound} (holds : (p.goal bound).Holds) : p.IsBound bound := by
  intro x
  let s : Assignment := fun | 0 => false | i + 1 => x i
  have term (t : Term) : (p.kind.form t).value s = 4 * p.kind.value x t := by
    by_cases same : t.u = t.v <;> cases p.kind <;> cases _ : x t.u <;> cases _ : x t.v <;>
      simp_all [Kind.form, Kind.value, Term.value, Term.constant, spin, s] <;> omega
  have terms (list : List Term) :
      Form.value (list.flatMap p.kind.form) s = 4 * (list.map (p.kind.value x)).sum := by
    induction list <;> simp [*, Int.mul_add]
  have := holds s
  simp only [goal, Form.value_merge, Form.value_scale, Form.value_cons, Term.value_constant, terms] at this
  grind [Problem.value]

/-- The rules of `proof`, one after another, leave no goal. -/
def Accepts (p : Problem) (bound : Int) (proof : List Rule) : Prop :=
  proof.foldlM step [p.goal bound] = .ok []

/-- **If the checker accepts a bound, then no assignment of the problem is better.** -/
theorem sound (p : Problem) (bound : Int) (proof : List Rule) (accepted : Accepts p bound proof) :
    ∀ x : Assignment, if p.maximize then p.value x ≤ bound else bound ≤ p.value x := by
  have all (goals) (h : proof.foldlM step goals = .ok []) : ∀ form ∈ goals, form.Holds := by
    clear accepted
    induction proof generalizing goals with
    | nil => cases h; simp
    | cons rule rest ih =>
      cases first : step goals rule <;> rw [List.foldlM_cons, first] at h
      · cases h
      · exact step_sound first (ih _ h)
  exact Problem.goal_sound (all _ accepted _ (by simp))

/-- A proof while it is read. The rules so far exist only in the logic, so the program can forget them. -/
structure Progress (p : Problem) (bound : Int) where
  goals : List Form
  reached : ∃ proof : List Rule, proof.foldlM step [p.goal bound] = .ok goals

namespace Progress
variable {p : Problem} {bound : Int}

def start : Progress p bound := ⟨[p.goal bound], [], rfl⟩

def next (progress : Progress p bound) (rule : Rule) : Except String (Progress p bound) :=
  match stepped : step progress.goals rule with
  | .error cause => .error cause
  | .ok goals => .ok ⟨goals, by
      obtain ⟨proof, earlier⟩ := progress.reached
      exact ⟨proof ++ [rule], by simp [earlier, bind, Except.bind, stepped, pure, Except.pure]⟩⟩

/-- The program reports a bound only with this in its hands. -/
def finish (progress : Progress p bound) : Except String (PLift (p.IsBound bound)) :=
  match progress with
  | ⟨[], reached⟩ => .ok ⟨reached.elim (sound p bound)⟩
  | ⟨goals, _⟩ => .error s!"the proof ends with {goals.length} goal(s) open"

end Progress
