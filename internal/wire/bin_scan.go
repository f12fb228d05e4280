package wire

import "availmon/statemachine"

// An import is millions of bins as AppendBin wrote them. Their counts differ, so no shape
// serves, but their keys come in a known order and need not be looked up.

// binText is a place in the text of such a record.
type binText struct {
	text []byte
	at   int
	bad  bool // the text is not as AppendBin writes it
}

// skip moves past some text, if that comes next.
func (t *binText) skip(expected string) bool {
	end := t.at + len(expected)
	if end > len(t.text) || string(t.text[t.at:end]) != expected {
		return false
	}
	t.at = end
	return true
}

// name reads the rest of a string that has no escapes, up to its closing quote.
func (t *binText) name() []byte {
	start := t.at
	end, escaped := scanString(t.text, start-1)
	if end == 0 || escaped {
		t.bad = true
		return nil
	}
	t.at = end - 1
	return t.text[start:t.at]
}

// number reads a whole number from zero to most.
func (t *binText) number(most int64) (n int64) {
	const mostDigits = 18
	rest := t.text[t.at:]
	digits := 0
	for ; digits < len(rest) && rest[digits]-'0' <= 9; digits++ {
		n = n*10 + int64(rest[digits]-'0')
	}
	t.at += digits
	if digits == 0 || digits > mostDigits || digits > 1 && rest[0] == '0' || n > most {
		t.bad = true
	}
	return n
}

// scanOwnBin reads a valid record as AppendBin writes it, and returns its length. For any other text it returns zero.
func scanOwnBin(text []byte, in *Indication, bin *statemachine.Bin) int {
	t := binText{text: text}
	if !t.skip(`{"link":"`) {
		return 0
	}
	in.Link = t.name()
	if !t.skip(`","direction":"`) {
		return 0
	}
	in.Direction = t.name()
	if !t.skip(`","time":`) {
		return 0
	}
	in.Start = t.number(LeastMilliseconds - 1)
	if !t.skip(`,"seconds":`) {
		return 0
	}
	*bin = statemachine.Bin{Length: t.number(MaxSeconds), Count: 1, SES: -1}
	if t.bad || bin.Length == 0 || !t.skip(`,"uas":`) {
		return 0
	}
	bin.UAS = t.number(bin.Length)
	if t.skip(`,"ses_count":`) {
		bin.SES = t.number(bin.Length)
	}
	if t.skip(`,"es_count":`) {
		bin.ES = statemachine.Counted(t.number(bin.Length))
	}
	if t.skip(`,"bbe_count":`) {
		bin.BBE = statemachine.Counted(t.number(MaxBBE))
	}
	bin.Suspect = t.skip(`,"suspect":true`)
	if t.skip(`,"repeat":`) {
		bin.Count = t.number(MaxSeconds)
	}
	in.Seconds = bin.Length * bin.Count
	if t.bad || bin.Count == 0 || in.Seconds > MaxSeconds || !t.skip("}") {
		return 0
	}
	return t.at
}
