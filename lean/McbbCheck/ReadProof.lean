import McbbCheck.Rules

/-! Reads the lines of a proof. This is not trusted, as the theorem holds for any rules that come out of it. -/

namespace ReadProof

/-- The whole numbers on a line from the byte `start` on, which spaces keep apart. -/
def integers (line : String) (start : Nat) : Except String (Array Int) :=
  read line.toUTF8 start #[] 0 false false
where
  /-- `size` and `negative` are those of the number so far, which has digits if `begun`. -/
  read (bytes : ByteArray) (i : Nat) (done : Array Int) (size : Nat) (negative begun : Bool) :=
    let push (done : Array Int) := if begun then done.push (if negative then -size else size) else done
    if _ : i < bytes.size then
      let byte := bytes[i]
      if '0'.toUInt8 ≤ byte ∧ byte ≤ '9'.toUInt8 then
        read bytes (i + 1) done (10 * size + (byte - '0'.toUInt8).toNat) negative true
      else if byte = '-'.toUInt8 ∧ !negative ∧ !begun then
        read bytes (i + 1) done 0 true false
      else if byte ≤ ' '.toUInt8 ∧ (begun ∨ !negative) then
        read bytes (i + 1) (push done) 0 false false
      else
        .error "expected whole numbers"
    else if begun ∨ !negative then .ok (push done) else .error "expected whole numbers"
  termination_by bytes.size - i

def count (number : Int) : Except String Nat :=
  if number < 0 then .error s!"{number} must not be negative" else .ok number.toNat

def literal (number : Int) : Except String Literal := do
  let code ← count number
  return ⟨code / 2, code % 2 = 1⟩

def collapse (vertex code : Int) : Except String Collapse := return ⟨← count vertex, ← literal code⟩

def vector (entries : List Int) : Vec := entries.foldr Vec.push .nil

def terms (form : Form) : List Int → Except String Form
  | [] => pure form
  | u :: v :: w :: rest => do terms (⟨← count u, ← count v, w⟩ :: form) rest
  | _ => throw "a term has three numbers"

def images (found : Images) : List Int → Except String Images
  | [] => pure found
  | v :: code :: rest => do images (found.insert (← count v) (← literal code)) rest
  | _ => throw "a vertex has no image"

/-- The lines that come before a `dual`, last first. -/
structure Parts where
  cliques : List Clique := []
  factor : Factor := []
  fixings : List Fixing := []

def Parts.isEmpty (parts : Parts) : Bool :=
  parts.cliques.isEmpty && parts.factor.isEmpty && parts.fixings.isEmpty

/-- A line is one more part of a dual point, or else it completes a rule. -/
def read (parts : Parts) (line : String) : Except String (Parts ⊕ Rule) := do
  let word := (line.takeWhile Char.isAlpha).toString
  let alone (rule : Rule) : Except String (Parts ⊕ Rule) :=
    if parts.isEmpty then pure (.inr rule) else throw "expected `dual`"
  match word, (← integers line word.utf8ByteSize).toList with
  | "clique", multiplier :: codes =>
    return .inl { parts with cliques := ⟨← count multiplier, ← codes.mapM literal⟩ :: parts.cliques }
  | "row", v :: entries => return .inl { parts with factor := (← count v, vector entries) :: parts.factor }
  | "fix", v :: code :: entries =>
    return .inl { parts with fixings := ⟨← collapse v code, vector entries⟩ :: parts.fixings }
  | "dual", [a, b, c] =>
    return .inr (.dual ⟨← count a, ← count b, ← count c, parts.cliques, parts.factor, parts.fixings.reverse⟩)
  | "branch", [v, code] => alone (.branch (← collapse v code))
  | "claim", constant :: rest => alone (.claim (← terms [.constant constant] rest))
  | "use", place :: a :: b :: rest => alone (.use (← count place) (← count a) (← count b) (← images ∅ rest))
  | "round", [step] => alone (.round (← count step))
  | "eliminate", order => alone (.eliminate (← order.mapM count))
  | "", [] => return .inl parts
  | _, _ => throw "expected a rule"

end ReadProof
