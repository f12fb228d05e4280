package wire

import (
	"strconv"

	"availmon/statemachine"
)

// noValue is what equipment and management systems give for a count that they lack.
const noValue = "-1"

// bin reads the fields of a bin of some length. It leaves Start unset.
func (f *fields) bin(link []byte, length int64) (statemachine.Bin, *Reject) {
	bin := statemachine.Bin{Length: length, Count: 1, SES: -1}
	if string(f[fieldUAS]) == noValue {
		return bin, Rejectf(NoVerdict, "link %q: uas is -1, which is no value", link)
	}
	var ok bool
	if bin.UAS, ok = countUpTo(f[fieldUAS], length); !ok {
		return bin, Rejectf(BadValue, "link %q: uas is %s, not a whole number from 0 to the bin's %d seconds", link, f[fieldUAS], length)
	}
	if value := f[fieldSESCount]; value != nil && string(value) != noValue {
		if bin.SES, ok = countUpTo(value, length); !ok {
			return bin, Rejectf(BadValue, "link %q: ses_count is %s, not a whole number from 0 to the bin's %d seconds", link, value, length)
		}
	}
	flag := f[fieldSuspect]
	bin.Suspect = string(flag) == "true"
	if flag != nil && !bin.Suspect && string(flag) != "false" {
		return bin, Rejectf(BadValue, "link %q: suspect is %s, not true or false", link, flag)
	}
	if value := f[fieldRepeat]; value != nil {
		if bin.Count, ok = countUpTo(value, MaxSeconds/length); !ok || bin.Count < 1 {
			return bin, Rejectf(BadValue, "link %q: repeat is %s, not a whole number from 1 to %d", link, value, MaxSeconds/length)
		}
	}
	return bin, nil
}

// counter reads a count that a bin may lack. A bad value is dropped.
func (b *Batch) counter(f *fields, field int, link []byte, most int64) statemachine.Counter {
	value := f[field]
	if value == nil || string(value) == noValue {
		return statemachine.Counter{}
	}
	n, ok := countUpTo(value, most)
	if !ok {
		b.drop(Rejectf(BadValue, "link %q: %s is %s, not a whole number from 0 to %d", link, fieldNames[field], value, most))
		return statemachine.Counter{}
	}
	return statemachine.Counted(n)
}

func appendCounter(line []byte, key string, c statemachine.Counter) []byte {
	if n, counted := c.Value(); counted {
		return strconv.AppendInt(append(line, key...), n, 10)
	}
	return line
}

// countUpTo reads a whole number from zero to most.
func countUpTo(value []byte, most int64) (int64, bool) {
	n, ok := count(value)
	return int64(n), ok && n <= uint64(most)
}

// AppendBin appends a direction's bins as JSON Lines: one, unless they cover more than MaxSeconds.
func AppendBin(line []byte, link, direction string, bin statemachine.Bin) []byte {
	most := MaxSeconds / bin.Length
	for bin.Count > 0 {
		line = appendHead(line, link, direction, bin.Start)
		line = strconv.AppendInt(append(line, `,"seconds":`...), bin.Length, 10)
		line = strconv.AppendInt(append(line, `,"uas":`...), bin.UAS, 10)
		if bin.SES >= 0 {
			line = strconv.AppendInt(append(line, `,"ses_count":`...), bin.SES, 10)
		}
		line = appendCounter(line, `,"es_count":`, bin.ES)
		line = appendCounter(line, `,"bbe_count":`, bin.BBE)
		if bin.Suspect {
			line = append(line, `,"suspect":true`...)
		}
		if bin.Count > 1 {
			line = strconv.AppendInt(append(line, `,"repeat":`...), min(bin.Count, most), 10)
		}
		line = append(line, "}\n"...)
		bin.Start += most * bin.Length
		bin.Count -= most
	}
	return line
}
