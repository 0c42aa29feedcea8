import Std.Data.HashSet
import McbbCheck.Problem
import McbbCheck.Text

/-! Reads an instance file. This is trusted: it decides which problem the theorem is about.
Every number becomes a whole multiple of 10^−`places`, and variables are numbered from 1 in the file. -/

structure Instance where
  problem : Problem
  variables : Nat

/-- It uses up the file's lines, each with its number and its words. -/
abbrev Reader := StateT (List (Nat × List String)) (Except String)

namespace Reader

def line {α} (read : List String → Except String α) : Reader α := do
  let (number, words) :: rest ← get | throw "the file ends too early"
  set rest
  (read words).mapError (s!"line {number}: {·}")

def single {α} (read : String → Except String α) : Reader α :=
  line fun | [word] => read word | _ => throw "expected one word"

def times {α} (count : Nat) (item : Reader α) : Reader (List α) := do
  let mut items := #[]
  for _ in [:count] do items := items.push (← item)
  return items.toList

def index (variables : Nat) (word : String) : Except String Nat := do
  let number ← natural word
  if 1 ≤ number ∧ number ≤ variables then return number - 1 else throw s!"there is no variable {number}"

def triplet (places variables : Nat) : Reader Term :=
  line fun
    | [u, v, w] => return ⟨← index variables u, ← index variables v, ← decimal places w⟩
    | _ => throw "expected two variables and a coefficient"

/-- A line `n m`, and then m triplets and nothing else. -/
def triplets (places : Nat) (problem : List Term → Problem) : Reader Instance := do
  let (variables, count) ← line fun
    | [n, m] => return (← natural n, ← natural m)
    | _ => throw "expected the numbers of variables and of terms"
  let terms ← times count (triplet places variables)
  if !(← get).isEmpty then line fun _ => throw "there are more terms than the header says"
  return ⟨problem terms, variables⟩

/-- The same for a symmetric matrix. If it had both triangles, it would be in doubt whether each counts. -/
def triangle (places : Nat) (problem : List Term → Problem) : Reader Instance := do
  let read ← triplets places problem
  let pairs := Std.HashSet.ofList (read.problem.terms.map fun t => (t.u, t.v))
  for t in read.problem.terms do
    if t.u ≠ t.v ∧ (t.v, t.u) ∈ pairs then throw s!"{t.u + 1} and {t.v + 1} are listed in both orders"
    if t.u = t.v ∧ read.problem.kind matches .maxcut then throw s!"{t.u + 1} has a loop, so this may be no graph"
  return read

def sense : String → Except String Bool
  | "maximize" => pure true
  | "minimize" => pure false
  | _ => throw "expected `maximize` or `minimize`"

/-- A line with the kind, the sense and the offset, and then triplets. -/
def plain (places : Nat) : Reader Instance := do
  let (kind, maximize, offset) ← line fun
    | [kind, direction, offset] => do
      let kind ← match kind with
        | "maxcut" => pure Kind.maxcut
        | "qubo" => pure .qubo
        | "ising" => pure .ising
        | _ => throw "expected `maxcut`, `qubo` or `ising`"
      return (kind, ← sense direction, ← decimal places offset)
    | _ => throw "expected a kind, a sense and an offset"
  triplets places (⟨kind, maximize, offset, ·⟩)

/-- ½xᵀQx + bᵀx + c in bits, where Q is just the entries that are listed. What follows c does not change the problem. -/
def qplib (places : Nat) : Reader Instance := do
  line fun _ => pure ()
  single fun type => unless type ∈ ["QBN", "QBB", "CBN", "CBB", "DBN", "DBB"] do
    throw "only a quadratic problem in bits, without constraints, can be checked"
  let maximize ← single sense
  let variables ← single natural
  if places = 0 then throw "the proof allows for no halves"
  -- Half of a number is five times its tenth.
  let entries ← times (← single natural) (triplet (places - 1) variables)
  let quadratic := entries.map fun t => { t with w := 5 * t.w }
  let mut linear := Array.replicate variables (← single (decimal places))
  for _ in [:← single natural] do
    let (i, b) ← line fun
      | [i, b] => return (← index variables i, ← decimal places b)
      | _ => throw "expected a variable and a coefficient"
    linear := linear.set! i b
  let terms := quadratic ++ linear.toList.zipIdx.map fun (b, i) => ⟨i, i, b⟩
  return ⟨⟨.qubo, maximize, ← single (decimal places), terms⟩, variables⟩

def ofFormat (places : Nat) : String → Reader Instance
  | "rudy" => triangle places (⟨.maxcut, true, 0, ·⟩)
  -- xᵀQx, of whose symmetric matrix one triangle is listed.
  | "biqmac" => triangle places fun terms =>
    ⟨.qubo, false, 0, terms.map fun t => if t.u = t.v then t else { t with w := 2 * t.w }⟩
  -- −ΣJ·sᵢsⱼ, with the fields on the diagonal.
  | "ising" => triangle places fun terms => ⟨.ising, false, 0, terms.map fun t => { t with w := -t.w }⟩
  | "qplib" => qplib places
  | "plain" => plain places
  | other => throw s!"`{other}` is none of the formats rudy, biqmac, ising, qplib and plain"

end Reader

/-- The names of graphs often end in a number, as `g05_60.0` does. Any other unknown extension is no format. -/
def formatOf (path : System.FilePath) : String :=
  match (path.extension.getD "").toLower with
  | "sparse" | "qs" => "biqmac"
  | "sg" => "ising"
  | "mc" | "rud" | "txt" => "rudy"
  | other => if other.isEmpty ∨ other.front.isDigit then "rudy" else other

/-- A `#` starts a comment, and blank lines do not count. Some libraries state an offset in a comment. -/
def readInstance (format : String) (places : Nat) (text : String) : Except String Instance := do
  let mut lines := #[]
  for (line, index) in (text.splitOn "\n").zipIdx do
    let content :: comments := line.splitOn "#" | continue
    if comments.any (·.toLower.contains "offset") then throw s!"line {index + 1}: an offset in a comment is not read"
    if !(words content).isEmpty then lines := lines.push (index + 1, words content)
  (Reader.ofFormat places format).run' lines.toList
