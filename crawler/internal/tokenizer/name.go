package tokenizer

// A Name is a tag's or attribute's name packed into a number, six bits to a
// character and without regard to case. Names of up to ten letters, digits and
// hyphens are told apart, which covers all that the reader looks for.
type Name uint64

const maxName = 10

// NameOf packs a name.
func NameOf(name string) Name {
	n, _ := readName([]byte(name), 0, 0, 0)
	return n
}

// Each entry of class holds a character's six bits, and what it ends.
const (
	codeBits     = 0x3f
	space        = 1 << 6
	endsTagName  = 1 << 7
	endsAttrName = 1 << 8
	endsValue    = 1 << 9
)

var class = func() (t [256]uint16) {
	for c := range t {
		t[c] = codeBits
	}
	for i, c := range "abcdefghijklmnopqrstuvwxyz0123456789-" {
		t[c] = uint16(i + 1)
		if isLetter(byte(c)) {
			t[c-'a'+'A'] = uint16(i + 1)
		}
	}
	for _, c := range " \t\n\f\r" {
		t[c] |= space | endsTagName | endsAttrName | endsValue
	}
	t['>'] |= endsTagName | endsAttrName | endsValue
	t['/'] |= endsTagName | endsAttrName
	t['='] |= endsAttrName
	return t
}()

// readName reads the name at start, which runs at least to from (at most one
// character on), and returns it with its end. A long name is 0.
func readName(src []byte, start, from int, ends uint16) (Name, int) {
	var n Name
	if from > start {
		n = Name(class[src[start]] & codeBits)
	}
	i := from
	for ; i < len(src); i++ {
		c := class[src[i]]
		if c&ends != 0 {
			break
		}
		n = n<<6 | Name(c&codeBits)
	}
	if i-start > maxName {
		n = 0
	}
	return n, i
}
