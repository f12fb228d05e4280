package notify

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"
)

// fields are labels or annotations, in order of name. When a fleet fails at once, maps
// and encoding/json would make gigabytes of garbage, whose collection takes longer than all else.
type fields []field

type field struct{ name, value string }

func fieldsOf(values map[string]string) (f fields) {
	for name, value := range values {
		f.set(name, value)
	}
	return f
}

func (f fields) find(name string) (at int, found bool) {
	return slices.BinarySearchFunc(f, name, func(x field, name string) int { return strings.Compare(x.name, name) })
}

// set does nothing with an empty value.
func (f *fields) set(name, value string) {
	switch at, found := f.find(name); {
	case value == "":
	case found:
		(*f)[at].value = value
	default:
		*f = slices.Insert(*f, at, field{name, value})
	}
}

// claim sets a label that only some alerts have. A link's own label of that name is renamed to label_<name>.
func (f *fields) claim(name, value string) {
	if at, found := f.find(name); found {
		f.claim("label_"+name, (*f)[at].value)
	}
	f.set(name, value)
}

func (f fields) asMap() map[string]string {
	values := make(map[string]string, len(f))
	for _, x := range f {
		values[x.name] = x.value
	}
	return values
}

// id is the same after a restart and on a replica.
type id [12]byte

func (i id) String() string { return hex.EncodeToString(i[:]) }

func (f fields) identify(start int64) id {
	text := strconv.AppendInt(make([]byte, 0, 512), start, 10)
	for _, x := range f { // no UTF-8 text holds the byte 0xff
		text = append(append(append(append(text, 0xff), x.name...), 0xff), x.value...)
	}
	sum := sha256.Sum256(text)
	return id(sum[:])
}

// object is a JSON object that is being written, at the end of other text.
type object []byte

func (o object) open() object  { return append(o, '{') }
func (o object) close() object { return append(o, '}') }

func (o object) key(name string) object {
	if o[len(o)-1] != '{' {
		o = append(o, ',')
	}
	return append(o.quoted(name), ':')
}

func (o object) quoted(text string) object {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			escaped, _ := json.Marshal(text) // a string always encodes
			return append(o, escaped...)
		}
	}
	return append(append(append(o, '"'), text...), '"')
}

// text appends a string field, unless its value is empty.
func (o object) text(name, value string) object {
	if value == "" {
		return o
	}
	return o.key(name).quoted(value)
}

func (o object) id(i id) object { return append(hex.AppendEncode(append(o.key("id"), '"'), i[:]), '"') }

// instant appends a time field, unless the second is zero.
func (o object) instant(name string, second int64) object {
	if second == 0 {
		return o
	}
	return append(instant(second).AppendFormat(append(o.key(name), '"'), time.RFC3339), '"')
}

func (o object) fields(name string, all fields) object {
	o = o.key(name).open()
	for _, x := range all {
		o = o.key(x.name).quoted(x.value)
	}
	return o.close()
}
