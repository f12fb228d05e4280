package wire

import (
	"strconv"

	"availmon/statemachine"
)

// noValue is what equipment and management systems give for a count that they lack.
const noValue = "-1"

// bin gives the fields of a bin their meaning. The indication has its start and length.
func (f *fields) bin(in *Indication) *Reject {
	if string(f[fieldUAS]) == noValue {
		return Rejectf(NoVerdict, "link %q: uas is -1, which is no value", in.Link)
	}
	var ok bool
	if in.errored, ok = count(f[fieldUAS]); !ok || in.errored > uint64(in.Seconds) {
		return Rejectf(BadValue, "link %q: uas is %s, not a whole number from 0 to the bin's %d seconds", in.Link, f[fieldUAS], in.Seconds)
	}
	if value := f[fieldSESCount]; value != nil && string(value) != noValue {
		if in.blocks, ok = count(value); !ok || in.blocks > uint64(in.Seconds) {
			return Rejectf(BadValue, "link %q: ses_count is %s, not a whole number from 0 to the bin's %d seconds", in.Link, value, in.Seconds)
		}
		in.blocks++
	}
	flag := f[fieldSuspect]
	in.suspect = string(flag) == "true"
	if flag != nil && !in.suspect && string(flag) != "false" {
		return Rejectf(BadValue, "link %q: suspect is %s, not true or false", in.Link, flag)
	}
	bins := uint64(1)
	if value := f[fieldRepeat]; value != nil {
		if bins, ok = count(value); !ok || bins < 1 || bins > uint64(MaxSeconds/in.Seconds) {
			return Rejectf(BadValue, "link %q: repeat is %s, not a whole number from 1 to %d", in.Link, value, MaxSeconds/in.Seconds)
		}
	}
	in.bins = int32(bins)
	in.Seconds = in.Seconds * int64(bins)
	return nil
}

// AppendBin appends a direction's bins as JSON Lines: one, unless they cover more than MaxSeconds.
func AppendBin(line []byte, link, direction string, bin statemachine.Bin) []byte {
	for most := MaxSeconds / bin.Length; bin.Count > 0; bin.Start, bin.Count = bin.Start+most*bin.Length, bin.Count-most {
		line = appendHead(line, link, direction, bin.Start)
		line = strconv.AppendInt(append(line, `,"seconds":`...), bin.Length, 10)
		line = strconv.AppendInt(append(line, `,"uas":`...), bin.UAS, 10)
		if bin.SES >= 0 {
			line = strconv.AppendInt(append(line, `,"ses_count":`...), bin.SES, 10)
		}
		if bin.Suspect {
			line = append(line, `,"suspect":true`...)
		}
		if bin.Count > 1 {
			line = strconv.AppendInt(append(line, `,"repeat":`...), min(bin.Count, most), 10)
		}
		line = append(line, "}\n"...)
	}
	return line
}
