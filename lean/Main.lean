import McbbCheck.Check
import McbbCheck.ReadProblem
import McbbCheck.ReadProof

/-! The command `mcbb-check`. This is trusted to print the problem, the bound and the value that it has checked. -/

def usage := "usage: mcbb-check INSTANCE PROOF [--format rudy|biqmac|ising|qplib|plain] [--minimize|--maximize]"

structure Arguments where
  files : List String := []
  format : Option String := none
  maximize : Option Bool := none

def Arguments.parse (found : Arguments) : List String → Arguments
  | [] => found
  | "--format" :: format :: rest => parse { found with format } rest
  | "--maximize" :: rest => parse { found with maximize := true } rest
  | "--minimize" :: rest => parse { found with maximize := false } rest
  | file :: rest => parse { found with files := found.files ++ [file] } rest

/-- The proof is rejected, for this cause. Any other fault is an `IO.Error`. -/
abbrev Checking := ExceptT String IO

def atLine {α} (number : Nat) : Except String α → Checking α
  | .ok result => pure result
  | .error cause => throw s!"line {number}: {cause}"

def headerLine {α} (proof : IO.FS.Stream) (number : Nat) (key : String)
    (read : List String → Except String α) : Checking α := do
  let first :: rest := words (← proof.getLine) | throw s!"line {number}: expected `{key}`"
  atLine number (if first = key then read rest else .error s!"expected `{key}`")

/-- Holds one rule at a time. -/
def follow (p : Problem) (bound : Int) (proof : IO.FS.Stream) : Checking (PLift (p.IsBound bound)) := do
  let mut progress : Progress p bound := .start
  let mut parts : ReadProof.Parts := {}
  let mut number := 4
  repeat
    let line ← proof.getLine
    if line.isEmpty then break
    number := number + 1
    match ← atLine number (ReadProof.read parts line) with
    | .inl more => parts := more
    | .inr rule =>
      progress ← atLine number (progress.next rule)
      parts := {}
  if !parts.isEmpty then throw "the proof ends within a dual point"
  MonadExcept.ofExcept progress.finish

def Kind.name : Kind → String
  | .maxcut => "cut"
  | .qubo => "QUBO"
  | .ising => "Ising energy"

def check (arguments : Arguments) (file : String) (proof : IO.FS.Stream) : Checking Unit := do
  headerLine proof 1 "mcbb-proof" fun version =>
    unless version = ["1"] do throw "this version needs a newer checker"
  let places ← headerLine proof 2 "places" (natural <| " ".intercalate ·)
  if places > 1000 then throw "line 2: there are too many places"
  let bound ← headerLine proof 3 "bound" (decimal places <| " ".intercalate ·)
  let states ← headerLine proof 4 "assignment" fun states =>
    if states.all (· ∈ ["0", "1"]) then pure (states.map (· == "1")).toArray else throw "a state is 0 or 1"

  let format := arguments.format.getD (formatOf file)
  let ⟨p, variables⟩ : Instance ← match readInstance format places (← IO.FS.readFile file) with
    | .ok read => pure read
    | .error cause => liftM (m := IO) (throw (IO.userError s!"{file}, read as {format}: {cause}"))
  let p := { p with maximize := arguments.maximize.getD p.maximize }
  if states.size ≠ variables then throw s!"its assignment has {states.size} states for {variables} variables"
  let value := p.value (states.getD · false)
  let ⟨_isBound⟩ ← follow p bound proof

  let sense := if p.maximize then "maximum" else "minimum"
  IO.println s!"problem    {sense} {p.kind.name}, {variables} variables, read as {format}"
  IO.println s!"status     {if value = bound then "optimal" else "bounded"}"
  IO.println s!"value      {showDecimal places value}"
  IO.println s!"bound      {showDecimal places bound}"

def main (words : List String) : IO UInt32 := do
  let arguments := Arguments.parse {} words
  let [file, proofFile] := arguments.files | IO.eprintln usage; return 2
  try
    let proof ← if proofFile = "-" then IO.getStdin else .ofHandle <$> IO.FS.Handle.mk proofFile .read
    match ← (check arguments file proof).run with
    | .ok () => return 0
    | .error cause => IO.eprintln s!"rejected: {proofFile}: {cause}"; return 1
  catch error => IO.eprintln s!"error: {error}"; return 2
