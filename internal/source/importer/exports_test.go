package importer

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/statemachine"
)

var (
	year2025 = statemachine.Span{Start: 1735686000, End: 1767222000}
	asLog    = Options{Covers: year2025, Directions: []string{"forward"}}
)

func readings(hold int64, sesWhen ...string) Options {
	return Options{Link: "a", Directions: []string{"forward"}, Hold: hold, SESWhen: sesWhen}
}

func with(options Options, change func(*Options)) Options {
	change(&options)
	return options
}

// severeRuns lists each link's runs of SES, as their start in Berlin and their length.
func (e evidence) severeRuns() string {
	var runs []string
	for _, key := range slices.Sorted(maps.Keys(e)) {
		for _, span := range e[key].SES {
			runs = append(runs, fmt.Sprint(strings.TrimPrefix(key+" ", "a forward "), time.Unix(span.Start, 0).In(berlin).Format("01-02 15:04:05"), " ", span.Seconds()))
		}
	}
	return strings.Join(runs, ", ")
}

// example is a file and what it must give: its runs of SES, or after "!" a part of the refusal. Each "|" adds a part of the summary.
type example struct {
	options       Options
	content, want string
}

func check(t *testing.T, examples ...example) {
	t.Helper()
	for _, c := range examples {
		if c.options.Table.Zone == nil {
			c.options.Table.Zone = berlin
		}
		got, summary, err := load(c.options, c.content)
		want := strings.Split(c.want, "|")
		if cause, refused := strings.CutPrefix(c.want, "!"); refused {
			if !strings.Contains(fmt.Sprint(err), cause) {
				t.Errorf("%.200q:\ngot  %v, %s\nwant the refusal %s", c.content, err, got.severeRuns(), cause)
			}
		} else if err != nil || got.severeRuns() != want[0] || slices.ContainsFunc(want[1:], func(part string) bool { return !strings.Contains(summary.String(), part) }) {
			t.Errorf("%.200q:\ngot  %v, %s\n%v\nwant %s", c.content, err, got.severeRuns(), summary, c.want)
		}
	}
}

func TestEveryPartOfATimeIsUsedOrNamed(t *testing.T) {
	const ten = "03-04 10:00:00 60"
	rsl := readings(60, "rsl<=-75")
	for _, content := range []string{
		"Date,Time (local),rsl\n2025-03-04,10:00,-90", "Time,Date,rsl\n10:00:00,4 Mar 2025,-90", "Datum;Uhrzeit;RSL (dBm)\n04.03.2025;10:00 Uhr;-90,5",
		"Date,Time,rsl\n2025-03-04 00:00:00,10:00,-90", "Day,Hour,rsl\n20250304,10:00,-90", "Date,Time,rsl\n45720,0.4166666667,-90", "Date,,rsl\n2025-03-04,10:00,-90",
		"Päivä;Time;rsl\n4.3.2025;10.00.00;-90", "Date,Time,AM/PM,rsl\n2025-03-04,10:00,AM,-90", "Date,Time,rsl\n2025-03-04,10 am,-90", "time,rsl\n4.3.2025 10.00,-90",
		"Date,Timestamp,rsl\n2025-03-04,2025-03-04 10:00,-90", "Date,Time (ms),rsl\n2025-03-04 10:00,12,-90", "Date/Time,rsl\n2025-03-04 10h00,-90", "time,rsl\n202503041000,-90",
		"Time (UTC),rsl\n2025-03-04 09:00,-90", "time_utc,rsl\n2025-03-04 09:00,-90", "UTC Time,rsl\n2025-03-04 09:00,-90", "TimestampUTC,rsl\n2025-03-04 09:00,-90",
		"Date (GMT),Time,rsl\n2025-03-04,09:00,-90", "Time [UTC+5:30],rsl\n2025-03-04 14:30,-90", "Time (-05:00),rsl\n2025-03-04 04:00,-90", "Time (CET),rsl\n2025-03-04 10:00,-90",
		"Time (America/New_York),rsl\n2025-03-04 04:00,-90", "Zeit (MEZ),rsl\n2025-03-04 10:00,-90", "Time zone: UTC\ntime,rsl\n2025-03-04 09:00,-90",
		"Start,2025-03-01,End,2025-03-31\ntime,rsl\n2025-03-04 10:00,-90", "time,tz,rsl\n2025-03-04 09:00,UTC,-90\n2025-03-04 09:01,Asia/Tokyo,-40",
		"time,UTC offset,rsl\n2025-03-04 11:00,+02:00,-90", "time,Time Zone,rsl\n2025-03-04 10:00,CET,-90", "time,zone,rsl\n2025-03-04 10:00,north,-90",
		"time,rsl\n2025-03-04 09:00 Europe/London,-90", "time,rsl\n2025-03-04T10:00+01:00[Europe/Berlin],-90", "mgmt time,outcome,time,rsl\nx,ok,2025-03-04 10:00,-90",
	} {
		check(t, example{rsl, content, ten})
	}
	check(t,
		example{rsl, "Date,Time (UTC),rsl,Note\n2025-07-01,10:00,-90,rain", "07-01 12:00:00 60|time: Date + Time (UTC); reading: rsl|Not used       Note|UTC, as the header says|line 2: a forward, from 2025-07-01T12:00:00+02:00 for 1m: SES"},
		example{rsl, "Time (EST),rsl\n2025-03-04 10:00,-90", "!the header says EST"},
		example{rsl, "Date,Hour,Minute,rsl\n2025-03-04,10,15,-90", `!"Hour" looks like a part of it`},
		example{rsl, "Date,Klokkeslett,rsl\n2025-03-04,10:15,-90", `!"Klokkeslett" looks like a part of it`},
		example{rsl, "Date,Time,rsl\n2025-03-04,1015,-90", `!"Time" looks like a part of it`},
		example{rsl, "time,second,rsl\n2025-03-04 10:00,30,-90", `!"second" looks like a part of it`},
		example{rsl, "time,timezone,rsl\n2025-03-04 10:00,2,-90", `!"timezone" looks like a time zone`},
		example{rsl, "time,rsl\n10:00,-90", "!holds only times of day"},
		example{rsl, "time,rsl\n4 Mar 10:00,-90", "!has no year"},
		example{with(rsl, func(o *Options) { o.Ignore = []string{"hour"} }), "Date,Hour,rsl\n2025-03-04,10,-90", "03-04 00:00:00 60|Not used       Hour|dates with no time of day"},
		example{rsl, "time,rsl\n2025-10-26 02:30:00 DST,-90\n2025-07-01 10:00:00+01:00 DST,-90", "07-01 10:00:00 60, 10-26 02:30:00 60"},
		example{rsl, "time,rsl\n2025-01-04 10:00 DST,-90", "!says daylight saving time"},
	)
}

func TestAnIntervalAsTheTime(t *testing.T) {
	rsl := readings(0, "rsl<=-75")
	for _, interval := range []string{
		"2025-03-04 10:00-10:15", "2025-03-04 10:00:00 - 10:15:00", "04.03.2025 10:00 – 10:15", "4 Mar 2025 10:00 AM - 10:15 AM", "2025-03-04 10:00 to 2025-03-04 10:15",
		"2025-03-04T09:00:00Z/2025-03-04T09:15:00Z", "2025-03-04 09:00 - 09:15 UTC", "2025-03-04 04:00:00-05:00 - 04:15:00", "2025-03-04 10:00-2025-03-04 10:15",
	} {
		check(t, example{rsl, "time,rsl\n" + interval + ",-90", "03-04 10:00:00 900"})
	}
	check(t,
		example{rsl, "Date Time,rsl\n14-02-2025 23:45:00 - 0:00:00,-90", "02-14 23:45:00 900"},
		example{rsl, "Date,Interval,rsl\n2025-03-04,09:45-10:00,-90\n2025-03-04,10:00-10:15,-40", "03-04 09:45:00 900"},
		example{rsl, "time,rsl\n2025-03-04 04:00-05:00,-90\n2025-03-04 05:00-06:00,-40", "03-04 04:00:00 3600"},
		example{rsl, "time,rsl\n2025-03-04 04:00-05:00,-90", "!may be an interval"},
		example{readings(60, "rsl<=-75"), "time,rsl\n2025-03-04 10:00-05:00,-90\n2025-03-04 10:01-05:00,-40", "03-04 16:00:00 60"},
		example{readings(900, "rsl<=-75"), "time,rsl\n2025-03-04 10:00:00 - 10:14:59,-90", "03-04 10:00:00 900"},
		example{rsl, "time,rsl\n2025-03-30 01:45 - 02:00,-90\n2025-03-30 03:00 - 03:15,-90", "03-30 01:45:00 1800"},
		example{with(rsl, func(o *Options) { o.RepeatedHour = layout.InOrder }), "time,rsl\n2025-10-26 02:45 - 02:00,-90\n2025-10-26 02:00 - 02:45,-90\n2025-10-26 02:45 - 03:00,-90", "10-26 02:45:00 4500"},
		example{asLog, "link,date,time\na,2025-03-04,23:30-00:15", "03-04 23:30:00 2700"},
		example{readings(0, "state=down"), "start,end,state\n2025-03-04 10:00,2025-03-04 10:05,Down\n2025-03-04 10:05,2025-03-04 11:00,Up", "03-04 10:00:00 300"},
		example{readings(0, "state=down"), "time,state,duration\n2025-03-04 10:00,Down,5 min", "03-04 10:00:00 300"},
		example{readings(0, "up=0"), "time,up,duration_s\n2025-03-04 10:00,0,0.02", "03-04 10:00:00 1|duration_s may say how long"},
	)
}

func TestOutageLogsAsPeopleKeepThem(t *testing.T) {
	const half = "03-04 10:00:00 1800"
	for _, content := range []string{
		"Date,Time,Link,Duration (min)\n2025-03-04,10:00,a,30", "Link,Date,From,To\na,2025-03-04,10:00,10:30", "Link,Start,Start time,End,End time\na,2025-03-04,10:00,2025-03-04,10:30",
		"Link,Start date,Time,End date,Time\na,2025-03-04,10:00,2025-03-04,10:30", "link,Start (UTC),End\na,2025-03-04 09:00,2025-03-04 09:30", "link,start,end\na,2025-03-04 10:00,10:30",
		"link,start,Downtime [min]\na,2025-03-04 10:00,30", "link,start,Duration (hh:mm)\na,2025-03-04 10:00,0:30", "link,start,duration_in_hours\na,2025-03-04 10:00,0.5",
		"link,start,end\n#a,2025-03-05 10:00,2025-03-05 10:30\n# 5\" dish, \"new\na,2025-03-04 10:00,2025-03-04 10:30\n# checked, all fine, really, yes",
		"Ticket,link,start,end\n#4711,a,2025-03-04 10:00,2025-03-04 10:30",
	} {
		check(t, example{asLog, content, half})
	}
	for _, totals := range []string{",,Total,30", "Total,,,30", "TOTAL:,1,,30", "Grand Total,2025-03-04 10:00,2025-03-04 10:30,30", "a,Subtotal,,30", "a Total,,,30", ",,,30", "Summe,,,30", "Total downtime,,,30", "(1 row)"} {
		check(t, example{asLog, "link,start,end,minutes\na,2025-03-04 10:00,2025-03-04 10:30,30\n" + totals, half + "|Passed over as totals: 1 row (file1, line 3)"})
	}
	check(t,
		example{asLog, "link,start,minutes\na,2025-03-04 10:00,30\n,,20", "!1 bad row"},
		example{asLog, "link,start,minutes,note\na,2025-03-04 10:00,30,\na,,20,Total outage", "!the time is missing"},
		example{asLog, "link,start,minutes,note\na,2025-03-04 10:00,30,\na,2025-03-44 10:00,20,Total", "!not a day of the calendar"},
		example{asLog, "link,start,minutes,severity\na,2025-03-04 10:00,30,High\na,,20,Average", "!the time is missing"},
		example{asLog, "link,date,start,end\na,2025-03-04,23:50,00:20", "03-04 23:50:00 1800|Taken to end on a later day"},
		example{asLog, "link,date,start,end\na,2025-03-29,23:00,03:30", "03-29 23:00:00 12600"},
		example{asLog, "link,date,start,end,hours\na,2025-03-04,23:50,01:20,25.5", "03-04 23:50:00 91800"},
		example{asLog, "link,start,end date,end time\na,2025-03-04 10:00,2025-03-05,", "!the time is missing"},
		example{asLog, "link,start,end,minutes\na,2025-03-04 10:00,2025-03-04 10:30,90", "!the duration is 1h 30m, but from start to end is 30m"},
		example{asLog, "Event,link,start,minutes\nUp,a,2025-03-04 10:30,60\nDown,a,2025-03-04 10:00,30", "03-04 10:00:00 5400|whatever the column Event says (up, down)"},
		example{with(asLog, func(o *Options) { o.Columns = []string{"start=Beginn am"} }), "link,Beginn am,Beginn um,minutes\na,04.03.2025,10:00,30", `!"Beginn um" looks like a part`},
		example{with(asLog, func(o *Options) { o.Unknown = []string{"active"} }), "link,start,end\na,2025-12-31 23:00,Active", "12-31 23:00:00 3600|With no end"},
		example{with(asLog, func(o *Options) { o.Columns, o.Where = []string{"link=Host"}, []string{"problem=*ICMP ping"} }),
			`"Severity","Time","Recovery time","Status","Host","Problem","Duration","Ack"` + "\n" +
				`"High","2025-03-04 10:00:00 AM","2025-04-07 11:00:00 AM","RESOLVED","a","Unavailable by ICMP ping","1M 4d","No"` + "\n" +
				`"Warning","2025-05-04 01:00:00 PM","","PROBLEM","a","High ICMP ping loss","5h","No"`, "03-04 10:00:00 2937600|Passed over by --where: 1 row"},
	)
}

func TestDurationsInWords(t *testing.T) {
	for want, texts := range map[string][]string{
		"03-04 10:00:00 4320": {
			"1 hrs, 12 mins", "1 hour and 12 minutes", "1h12", "1H 12M", "72 Min.", "1 Std. 12 Min.", "PT1H12M", "0 days 01:12:00", "0.01:12:00", "1,2 h", "1:12 h", "4320000 ms", "1\u00a0h\u00a012\u00a0min", "72M 0S",
		},
		"03-04 10:00:00 694800":  {"1 week, 1 day, 1 hour", "1w 1d 1h", "P8DT1H", "8d 01:00:00", "8:01:00:00"},
		"!M may be months":       {"1M", "1M 3d 4h", "2M 5h"},
		"!has months or years":   {"1 month", "P1M", "1y 2d", "1 month 01:00:00", "1mo"},
		"!out of order":          {"1m 3d", "1h 1h"},
		"!is not a length":       {"a while", "< 1 min", "-5 min", "5 parsecs", "P"},
		"!write h:mm:ss, or say": {"1:12"},
	} {
		for _, text := range texts {
			check(t, example{asLog, "link;start;duration\na;2025-03-04 10:00;" + text, want})
		}
	}
}

func TestReadingsAsToolsShowThem(t *testing.T) {
	file := func(header string, values ...string) string {
		for i, value := range values {
			header += fmt.Sprintf("\n2025-03-04 10:%02d;%s", i, value)
		}
		return "time;" + header
	}
	const second = "03-04 10:01:00 60"
	check(t,
		example{readings(60, "loss>=30"), file("loss", "0%", "100 %", "29,9\u00a0%"), second},
		example{readings(60, "loss>=30%"), file("Loss (%)", "<1 %", ">99 %", "2"), second},
		example{readings(60, "rsl<=-75 dBm"), file("rsl", "-40dBm", "\u221280.5 dBm", "-41"), second},
		example{readings(60, "rtt>500ms"), file("rtt", "12 msec", "1.2 s", "<1 ms", "800 µs"), second},
		example{readings(60, "rtt>500ms"), file("rtt (s)", "0.2", "1.2"), second},
		example{readings(60, "rate<1Mbit/s"), file("rate", "1,2 Gb/s", "900 kbit/s", "200 kB/s"), second},
		example{readings(60, "rate<=0"), file("rate", "1,2 Gb/s", "0 b/s", "< 0,01 kbit/s"), second},
		example{readings(60, "rtt>500"), file("rtt", "12 ms", "1.2 s"), "!has both ms and s; give the unit, as in 'rtt>500ms'"},
		example{readings(60, "rtt>500ms"), file("rtt", "12 km"), "!cannot be compared"},
		example{readings(60, "errors>5"), file("errors", "1M"), "!M is short for several things"},
		example{readings(60, "loss>0.5"), file("loss", "<1 %"), "!either side"},
		example{readings(60, "up=false"), file("up", "WAHR", "FALSCH", "1"), second},
		example{readings(60, "up=0"), file("up", "true", "false"), second},
		example{readings(60, "status=down"), file("status", "Up", "Down (Acknowledged)"), `|matched no row. The values seen: "Up", "Down (Acknowledged)"|'status=*down*'`},
		example{readings(60, "status=down"), file("status", "Paused", "DOWN", "Down (Partial)"), second + `|as not SES: "Paused", "Down (Partial)"|does not match "Down (Partial)"`},
		example{readings(60, "status=down*"), file("status", "Up", "Down (Acknowledged)"), second},
		example{readings(60, "rsl<=-75"), file("rsl", "40", "90"), "|matched no row. The values seen: 40 to 90."},
		example{readings(30, "rsl<=-75"), file("rsl", "-90", "", "-40", "-40"), "03-04 10:00:00 30|--hold 30s leaves 3 gaps, 1m 30s in all"},
		example{with(readings(60, "rsl<=-75"), func(o *Options) { o.Unknown = []string{"-99", "LOS", "-128"} }), file("rsl", "-99.0 dBm", "-80", "los"), second + "|2 rows, left unknown|--unknown -128 matched no cell"},
		example{readings(60, "Downtime>=50"), `"Date Time","Date Time(RAW)","Downtime","Downtime(RAW)"` + "\n" + `"3/14/2025 10:00:00 AM - 10:05:00 AM","45730.378","100 %","1000000"` + "\n" +
			`"Sums (of 1 values)","","",""` + "\n" + `"Averages (of 1 values)","","100 %","1000000"`, "03-14 10:00:00 300|totals: 2 rows"},
		example{readings(900), "time,SES count\n2025-03-04 10:00,1", `!"SES count" may count seconds`},
		example{readings(900), "time,ES,SES\n2025-03-04 10:00,3,1", `!"ES" counts seconds`},
		example{Options{}, "time,link,direction,ses\n2025-03-04 10:00,x,forward.,0", `|New directions: "forward." (x)`},
		example{Options{}, "# exported\n\n" + `{"link":"a","direction":"forward","time":1741078800,"ses":true,"length":5}` + "\n# end\n", "03-04 10:00:00 1|Not used       length"},
	)
}

func TestShapesOfMonitoringTools(t *testing.T) {
	next := with(readings(0, "state=down"), func(o *Options) { o.HoldNext, o.MaxGap = true, 3600 })
	changes := []string{"2025-03-04 10:00,down", "2025-03-04 10:12,up", "2025-03-04 10:20,down", "2025-03-04 10:20,up", "2025-03-04 10:30,down", "2025-03-04 10:31,", "2025-03-04 10:40,down", "2025-03-04 13:00,up"}
	const want = "03-04 10:00:00 720, 03-04 10:20:00 1, 03-04 10:30:00 60, 03-04 10:40:00 3600|leave 1 gap, 1h 20m in all|differ in 1 place"
	check(t, example{next, "time,state\n" + strings.Join(changes, "\n"), want})
	slices.Reverse(changes)
	wide := Options{LinkColumns: true, Directions: []string{"forward"}, SESWhen: []string{"value<=-75"}, Hold: 60}
	where := func(conditions ...string) Options { return with(asLog, func(o *Options) { o.Where = conditions }) }
	const alarms = "link,start,minutes,name,severity\na,2025-03-04 10:00,1,LOF,1\na,2025-03-04 11:00,1,LOS,3\na,2025-03-04 12:00,1,FAN,1\nx,soon,,TEST,\n"
	check(t,
		example{next, "time,state\n" + strings.Join(changes, "\n"), want},
		example{next, "time,state\n2025-03-04 10:00,down", "03-04 10:00:00 10|say until when with --to"},
		example{with(next, func(o *Options) { o.Until = 1741079100 }), "time,state\n2025-03-04 10:00,down", "03-04 10:00:00 300"},
		example{with(next, func(o *Options) { o.SkipBadRows = true }), "time,state\n2025-03-04 10:00,up\nsoon,down", "!cannot be skipped"},
		example{with(next, func(o *Options) { o.SkipBadRows, o.SESWhen = true, []string{"state<0"} }), "time,state\n2025-03-04 10:00,-1\n2025-03-04 10:01,x\n2025-03-04 10:02,1", "03-04 10:00:00 60"},
		example{with(next, func(o *Options) { o.MaxGap = 0 }), "", "!needs --max-gap"},
		example{wide, "Time,b,a (dBm),Average\n2025-03-04 10:00,-40,-90,-65\n2025-03-04 10:01,-80,,-80\nAverage,-60,-90,", "03-04 10:00:00 60, b forward 03-04 10:01:00 60|links: b, a (dBm)|Not used       Average"},
		example{wide, "Date,Time,a,Note\n2025-03-04,10:00,-90,rain", `!column Note: "rain" is not a number`},
		example{with(wide, func(o *Options) { o.Directions = nil }), "time,direction,a\n2025-03-04 10:00,reverse,-90", "a reverse 03-04 10:00:00 60"},
		example{where("name=LOF", "severity<=2", "name=los"), alarms, "03-04 10:00:00 60"},
		example{where("name=lof", "name=los"), alarms, "03-04 10:00:00 60, 03-04 11:00:00 60"},
		example{where("name!=fan", "name!=test"), alarms, "03-04 10:00:00 60, 03-04 11:00:00 60"},
		example{where("name=AIS"), alarms, `!--where name=AIS matched no row. The values seen: "LOF", "LOS", "FAN", "TEST"`},
	)
}

// formatted is a workbook's cell with a number format.
type formatted struct {
	value  any
	format string
}

func workbook(t testing.TB, merges string, rows ...[]any) string {
	book := excelize.NewFile()
	defer book.Close()
	var faults []error
	for y, row := range rows {
		for x, value := range row {
			name, _ := excelize.CoordinatesToCellName(x+1, y+1)
			if cell, ok := value.(formatted); ok {
				style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &cell.format})
				value = cell.value
				faults = append(faults, err, book.SetCellStyle("Sheet1", name, name, style))
			}
			faults = append(faults, book.SetCellValue("Sheet1", name, value))
		}
	}
	for merge := range strings.FieldsSeq(merges) {
		first, last, _ := strings.Cut(merge, ":")
		faults = append(faults, book.MergeCell("Sheet1", first, last))
	}
	var file bytes.Buffer
	if err := errors.Join(append(faults, book.Write(&file))...); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestAWorkbooksCellsAreReadAsStored(t *testing.T) {
	const day, ten = 45720, 10.0 / 24
	start := formatted{day + ten, "d mmm"}
	for _, length := range []formatted{
		{25.5 / 24, "[h]"}, {25.5 / 24, `[h]"h "mm\m`}, {25.5 / 24, "[mm]:ss"}, {25.5 / 24, "hh:mm"}, {25.5 / 24, `d "days" h.mm`}, {25.5 / 24, "[$-409][ss].00;@"},
		{25.5, "00"}, {25.5, `0 "hours"`}, {25.5, `0.0\h`}, {25.5, "[Red]#,##0"}, {25.5, "0.00E+00"}, {25.5, "# ?/?"}, {25.5, `General" h"`}, {25.5, ";;;"},
	} {
		check(t, example{asLog, workbook(t, "", []any{"Link", "Start", "Hours"}, []any{"a", start, length}), "03-04 10:00:00 91800"})
	}
	date := formatted{day, "yyyy"}
	clock := func(hour float64) formatted { return formatted{hour / 24, "h AM/PM"} }
	loss := workbook(t, "", []any{"time", "loss"}, []any{start, formatted{0.07, "0%"}}, []any{formatted{day + ten + 1.0/1440, "hh"}, formatted{1, "0%"}})
	check(t,
		example{asLog, workbook(t, "A1:D1 A3:A5 B3:B4", []any{"Outages"}, []any{"Link", "Date", "Start", "End"},
			[]any{"a", date, clock(10), clock(11)}, []any{nil, nil, clock(23), clock(1)}, []any{}), "03-04 10:00:00 3600, 03-04 23:00:00 7200"},
		example{asLog, workbook(t, "A1:A2 B1:C1 D1:E1", []any{"Link", "Start", nil, "End"}, []any{nil, "Date", "Time", "Date", "Time"},
			[]any{"a", date, clock(10), date, clock(11)}), "03-04 10:00:00 3600|start: Start Date + Start Time"},
		example{asLog, workbook(t, "B1:C1 D1:E1", []any{nil, "Start", nil, "End"}, []any{"Link", "Date", "Time", "Date", "Time"},
			[]any{"a", date, clock(10), date, clock(11)}), "03-04 10:00:00 3600"},
		example{asLog, workbook(t, "B1:C1 A3:C3", []any{"Link", "Start", nil, "Minutes"}, []any{"a", date, clock(10), 30}, []any{"Total", nil, nil, 30}), "03-04 10:00:00 1800"},
		example{readings(60, "up=false"), workbook(t, "", []any{"time", "up"}, []any{start, false}), "03-04 10:00:00 60"},
		example{readings(60, "up=0"), workbook(t, "", []any{"time", "up"}, []any{start, false}), "03-04 10:00:00 60"},
		example{readings(60, "loss>=30"), loss, "03-04 10:01:00 60"},
		example{readings(60, "loss>7%"), loss, "03-04 10:01:00 60"},
		example{readings(60, "loss>=0.3"), loss, "03-04 10:01:00 60|where 1 is 100 %"},
		example{with(asLog, func(o *Options) { o.Table = table.Options{Sheet: "Sheet1"} }), workbook(t, "", []any{"Link", "Start", "Hours"}, []any{"a", start, formatted{-0.5, "[h]:mm"}}), "!is not a length"},
	)
}
