/-! Numbers in text. -/

def words (line : String) : List String :=
  (line.split Char.isWhitespace).toStringList.filter (!·.isEmpty)

def natural (word : String) : Except String Nat :=
  if word.all Char.isDigit then word.toNat?.elim (.error "a number is missing") .ok
  else .error s!"`{word}` is no count"

def signed (word : String) : Bool × String :=
  match word.toList with
  | '-' :: rest => (true, .ofList rest)
  | '+' :: rest => (false, .ofList rest)
  | _ => (false, word)

/-- A decimal such as `-1.25e3`, as a multiple of 10^−`places`. It is never rounded. -/
def decimal (places : Nat) (word : String) : Except String Int := do
  let (negative, unsigned) := signed word.toLower
  let (digits, exponent) ← match unsigned.splitOn "e" with
    | [digits] => pure (digits, "0")
    | [digits, exponent] => pure (digits, exponent)
    | _ => throw s!"`{word}` is no number"
  let (whole, fraction) ← match digits.splitOn "." with
    | [whole] => pure (whole, "")
    | [whole, fraction] => pure (whole, fraction)
    | _ => throw s!"`{word}` is no number"
  let (isSmall, exponent) := signed exponent
  let (.ok size, .ok exponent) := (natural (whole ++ fraction), natural exponent)
    | throw s!"`{word}` is no number"
  if exponent > 1000 then throw s!"`{word}` is out of range"
  let numerator := size * 10 ^ (places + if isSmall then 0 else exponent)
  let denominator := 10 ^ (fraction.length + if isSmall then exponent else 0)
  if numerator % denominator ≠ 0 then throw s!"`{word}` has more decimal places than the proof allows for"
  return (if negative then -1 else 1) * (numerator / denominator : Nat)

/-- The reverse of `decimal`. -/
def showDecimal (places : Nat) (number : Int) : String :=
  let (whole, fraction) := (number.natAbs / 10 ^ places, number.natAbs % 10 ^ places)
  let digits := ((toString (10 ^ places + fraction)).toList.drop 1).reverse.dropWhile (· = '0')
  let point := if digits.isEmpty then "" else "." ++ .ofList digits.reverse
  s!"{if number < 0 then "-" else ""}{whole}{point}"
