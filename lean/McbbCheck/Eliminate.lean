import Std.Data.HashMap
import McbbCheck.Merge

/-! A lower bound on a form, by minimising over one vertex after another.

A table is a decision tree that asks for its vertices in the order of their ranks. The ranks only decide how
good the bound is, so no proof mentions them. -/

inductive Table
  | leaf (value : Int)
  | node (vertex rank : Nat) (low high : Table)

namespace Table

def value (s : Assignment) : Table → Int
  | leaf value => value
  | node v _ low high => if s v then high.value s else low.value s

@[specialize] def combine (op : Int → Int → Int) : Table → Table → Table
  | leaf x, leaf y => leaf (op x y)
  | leaf x, node v r low high => node v r (combine op (leaf x) low) (combine op (leaf x) high)
  | node v r low high, leaf y => node v r (combine op low (leaf y)) (combine op high (leaf y))
  | a@(node u q aLow aHigh), b@(node v r bLow bHigh) =>
    if u = v then node u q (combine op aLow bLow) (combine op aHigh bHigh)
    else if q < r then node u q (combine op aLow b) (combine op aHigh b)
    else node v r (combine op a bLow) (combine op a bHigh)
termination_by a b => sizeOf a + sizeOf b
decreasing_by all_goals subst_vars; simp; try omega

@[simp] theorem value_combine (op a b s) : (combine op a b).value s = op (a.value s) (b.value s) := by
  fun_induction combine op a b <;> grind [value]

def ofTerm (rank : Nat → Nat) (t : Term) : Table :=
  let ask (first second : Nat) :=
    node first (rank first) (node second (rank second) (leaf t.w) (leaf (-t.w)))
      (node second (rank second) (leaf (-t.w)) (leaf t.w))
  if t.u = t.v then leaf t.w else if rank t.u < rank t.v then ask t.u t.v else ask t.v t.u

@[simp] theorem value_ofTerm (rank t s) : (ofTerm rank t).value s = t.value s := by
  unfold ofTerm Term.value
  cases _ : s t.u <;> cases _ : s t.v <;> grind [value, spin]

def asksFirst (vertex : Nat) : Table → Bool
  | leaf _ => false
  | node v _ _ _ => v = vertex

/-- The least over the states of its first vertex. -/
def minimise : Table → Table
  | leaf value => leaf value
  | node _ _ low high => combine min low high

theorem minimise_le (table : Table) (s) : table.minimise.value s ≤ table.value s := by
  cases table <;> grind [minimise, value, value_combine]

def least : Table → Int
  | leaf value => value
  | node _ _ low high => min low.least high.least

theorem least_le (table : Table) (s) : table.least ≤ table.value s := by
  induction table <;> grind [least, value]

def sum (tables : List Table) : Table := tables.foldl (combine (· + ·)) (leaf 0)

theorem value_sum (tables : List Table) (s) : (sum tables).value s = total (value s) tables := by
  have started (start : Table) :
      (tables.foldl (combine (· + ·)) start).value s = start.value s + total (value s) tables := by
    induction tables generalizing start <;> simp [*, Int.add_assoc]
  simp [sum, started, value]

/-- The new table comes last, so that a later sum starts with the small ones. -/
def eliminate (tables : List Table) (vertex : Nat) : List Table :=
  let (own, others) := tables.partition (asksFirst vertex)
  others ++ [(sum own).minimise]

theorem eliminate_le (s) (order : List Nat) (tables : List Table) :
    total (value s) (order.foldl eliminate tables) ≤ total (value s) tables := by
  induction order generalizing tables with
  | nil => simp
  | cons v rest ih =>
    refine Int.le_trans (ih _) ?_
    have := minimise_le (sum (tables.filter (asksFirst v))) s
    have := total_partition (value s) (asksFirst v) tables
    simp [eliminate, value_sum, Function.comp_def] at *
    omega

end Table

/-- With all of the form's vertices in `order`, this is its minimum. -/
def Form.eliminate (form : Form) (order : List Nat) : Int :=
  let ranks : Std.HashMap Nat Nat := .ofList order.zipIdx
  let tables := form.merge.map (Table.ofTerm (ranks.getD · order.length))
  total Table.least (order.foldl Table.eliminate tables)

theorem Form.eliminate_le (form : Form) (order s) : form.eliminate order ≤ form.value s := by
  refine Int.le_trans (total_le _ (Table.value s) _ fun table _ => table.least_le s) ?_
  refine Int.le_trans (Table.eliminate_le ..) ?_
  simp only [total_map, Table.value_ofTerm]
  exact Int.le_of_eq (form.value_merge s)
