package importer

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

const origin = 1740823200 // 2025-03-01T10:00:00Z

var (
	now       = time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)
	berlin, _ = time.LoadLocation("Europe/Berlin")
	both      = []string{"forward", "reverse"}
	known     = []*fleet.Link{
		{ID: "a", Directions: both, Configured: true},
		{ID: "strict", Directions: []string{"down"}, Configured: true, SESShare: 100_000},
		{ID: "path", Directions: both, Configured: true, Route: &fleet.Route{}},
		{ID: "seen", Directions: []string{"east"}},
	}
	minute = statemachine.Span{Start: origin, End: origin + 60}
)

// evidence holds the imported runs by "link direction".
type evidence map[string]statemachine.Evidence

func load(options Options, files ...string) (evidence, *Summary, error) {
	options.Now = now
	im, err := New(options, known, 2)
	if err != nil {
		return nil, nil, err
	}
	defer im.Close()
	for i, content := range files {
		if err := im.Read(fmt.Sprint("file", i+1), strings.NewReader(content)); err != nil {
			return nil, nil, err
		}
	}
	summary, err := im.Finish()
	if err != nil {
		return nil, nil, err
	}
	parts, err := im.Runs()
	if err != nil {
		return nil, nil, err
	}
	lines, err := io.ReadAll(parts[0])
	found := evidence{}
	var batch wire.Batch
	for line := range bytes.Lines(lines) {
		batch.Decode(line)
		if len(batch.Indications) != 1 || wire.CheckSpan(batch.Indications[0].Start, batch.Indications[0].Seconds, now.Unix()) != nil {
			panic(fmt.Sprintf("the daemon would reject %s", line))
		}
		run := batch.Indications[0]
		key := fmt.Sprintf("%s %s", run.Link, run.Direction)
		span := statemachine.Span{Start: run.Start, End: run.Start + run.Seconds}
		e := found[key]
		e.Observed = append(e.Observed, span)
		if run.SES(wire.DefaultShare) {
			e.SES = append(e.SES, span)
		}
		found[key] = e
	}
	for key, e := range found {
		found[key] = statemachine.Evidence{Observed: statemachine.Normalize(e.Observed), SES: statemachine.Normalize(e.SES)}
	}
	return found, summary, err
}

// String draws each direction from origin on: # is SES, . non-SES and ? unknown.
func (e evidence) String() string {
	var lines []string
	for _, key := range slices.Sorted(maps.Keys(e)) {
		line := key + " "
		for second := int64(origin); second < min(e[key].Observed.Hull().End, origin+200); second++ {
			switch {
			case e[key].SES.Contains(second):
				line += "#"
			case e[key].Observed.Contains(second):
				line += "."
			default:
				line += "?"
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

// at writes @7 as the time seven seconds after origin.
func at(content string) string {
	for second := 99; second >= 0; second-- {
		content = strings.ReplaceAll(content, fmt.Sprint("@", second), time.Unix(origin+int64(second), 0).UTC().Format(time.RFC3339))
	}
	return content
}

func TestEachKindOfFile(t *testing.T) {
	for name, c := range map[string]struct {
		options       Options
		content, want string
	}{
		"indications": {Options{}, "time,link,direction,ses,seconds\n@0,a,Forward,no,2\n@2,a,FORWARD,yes,\n@5,a,forward,0,1\n@1,a,reverse,1,3\n",
			"a forward ..#??.\na reverse ?###"},
		"SES wins": {Options{}, "time,link,direction,ses,seconds\n@1,a,forward,1,1\n@0,a,forward,0,3\n", "a forward .#."},
		"blocks, by each link's share": {Options{}, "time,link,direction,errored_blocks,blocks,defect\n" +
			"@0,a,forward,2399,8000,\n@1,a,forward,2400,8000,false\n@2,a,forward,0,8000,true\n@3,a,forward,,,false\n@0,strict,down,800,8000,\n",
			"a forward .##.\nstrict down #"},
		"a placeholder hides no SES, and clears no second": {Options{Unknown: []string{"-99"}, Link: "strict"}, "time,ses,defect,errored_blocks,blocks\n" +
			"@0,1,,-99,-99\n@1,-99,1,-99,-99\n@2,,-99,800,8000\n@3,,-99,0,8000\n@4,,0,-99,8000\n@5,-99,,,\n@6,0,-99,-99,-99\n",
			"strict down ###???."},
		"a threshold": {Options{SESWhen: []string{"RSL <= -75"}, Hold: 2}, "time,link,direction,rsl\n@0,a,forward,-74.9\n@2,a,forward,-75\n@4,a,forward,\n@6,a,forward,NaN\n@8,a,forward,-3\n",
			"a forward ..##????.."},
		"any of two conditions": {Options{SESWhen: []string{"ber>1e-3", "state!=Up"}, Link: "strict"}, "time,ber,state\n@0,0,UP\n@1,0.01,up\n@2,,down\n@3,,up\n@4,1e-3,up\n",
			"strict down .##?."},
		"a column for each direction": {Options{SESWhen: []string{"value<=0"}, Link: "a", Directions: []string{"forward=dl", "reverse=ul"}}, "time,dl,ul\n@0,1.5,0\n@1,,2\n@2,0,3\n",
			"a forward .?#\na reverse #.."},
		"flags for each direction": {Options{Directions: []string{"forward=tx", "reverse=rx"}}, "time,link,tx,rx\n@0,a,yes,no\n", "a forward #\na reverse ."},
		"one reading for both":     {Options{Link: "a", Directions: both}, "time,link,ses\n@0,radio 7,1\n", "a forward #\na reverse #"},
		"other names":              {Options{Options: layout.Options{Columns: []string{"time=Zeit", "link=Strecke", "ses=time"}}, Directions: []string{"reverse"}}, "Zeit;Strecke;time\n@1;a;1\n", "a reverse ?#"},
		"date and time apart": {Options{Options: layout.Options{Table: table.Options{Zone: berlin}}}, "date,time,link,direction,ses\n01.03.2025,11:00:01,a,forward,1\n01.03.2025,11:00:02,a,forward,0\n" +
			"01.03.2025,11:00:03,a,forward,0\n01.03.2025,11:00:04,a,forward,0\n", "a forward ?#..."},
		"JSON Lines": {Options{}, `{"link":"a","direction":"forward","time":"@0","ses":true,"seconds":2}` + "\r\n\n" +
			`[{"link":"strict","direction":"DOWN","time":1740823201000,"errored_blocks":1,"blocks":10}]`, "a forward ##\nstrict down ?#"},
		"JSON with stray spaces, in Windows-1252": {Options{}, "{\"link\":\" s\xfcd \",\"direction\":\"Forward \",\"time\":\"@0\",\"ses\":true}", "süd forward #"},
		"JSON spelled as a table":                 {Options{}, `{"Link":"a","direction":"forward","time":"2025-03-01 10:00:01","ses":"yes"}`, "a forward ?#"},
		"a JSON array":                            {Options{}, "[\n {\n  \"link\": \"a\", \"direction\": \"forward\",\n  \"time\": \"@1\", \"ses\": true, \"note\": \"}\\\"\"\n }\n]\n", "a forward ?#"},
		"JSON measurements": {Options{SESWhen: []string{"rsl<-75"}, Link: "strict"}, `{"time":"@0","rsl":-80.125}` + "\n" + `{"rsl":null,"time":"@1"}` + "\n" + `{"time":"@2","rsl":-75}`,
			"strict down #?."},
		"an outage log": {Options{Covers: statemachine.Span{Start: origin, End: origin + 40}, AllLinks: true}, "link,direction,start,end,duration\na,,@2,@12,\na,reverse,@25,,\n",
			"a forward ..##########............................\na reverse ..##########.............###############\nstrict down ........................................"},
		"an outage that ends with the log": {Options{Covers: statemachine.Span{Start: origin, End: origin + 12}}, "link,start,duration (min)\nstrict,@0,0.2\n",
			"strict down ############.........."},
		"a log with one date for both times": {Options{Covers: statemachine.Span{Start: origin, End: origin + 22}}, "link,date,start,end\nstrict,2025-03-01,10:00:01,10:00:12\n",
			"strict down .###########.........."},
		"a log of one direction": {Options{Covers: statemachine.Span{Start: origin, End: origin + 3}, Link: "a", Directions: []string{"reverse"}}, "start,end\n", "a reverse ..."},
		"a skipped outage is not good news": {Options{Covers: statemachine.Span{Start: origin, End: origin + 55}, SkipBadRows: true}, "link,start,end\nstrict,@2,soon\nstrict,@30,@40\n",
			"strict down ..????????????????????????????##########.........."},
	} {
		got, _, err := load(c.options, at(c.content))
		if err != nil || got.String() != c.want {
			t.Errorf("%s: %v\ngot\n%v\nwant\n%s", name, err, got, c.want)
		}
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]int64{"0:01:30": 90, "26:00:00": 93600, "1 day, 2:00:00": 93600, "1h30m": 5400, "1,5 hours": 5400, "90 Sec": 90, "2": 120} {
		got, _, err := load(Options{Covers: minute, Options: layout.Options{DurationUnit: "min"}}, at("link;start;duration\nstrict;@0;"+text))
		if seconds := got["strict down"].SES.Seconds(); err != nil || seconds != want {
			t.Errorf("%q: got %d, %v; want %d", text, seconds, err, want)
		}
	}
}

func TestRunsOverAYearAreSplit(t *testing.T) {
	years := statemachine.Span{Start: origin - 3*wire.MaxSeconds, End: origin}
	got, _, err := load(Options{Covers: years, AlsoLinks: []string{"strict"}}, "link,start,end\n")
	if err != nil || !slices.Equal(got["strict down"].Observed, statemachine.Spans{years}) {
		t.Errorf("got %+v, %v", got["strict down"], err)
	}
}

func TestFaultsNameLineColumnAndCause(t *testing.T) {
	const header = "time,link,direction,ses,seconds\n@0,a,forward,0\n"
	for _, c := range []struct {
		options       Options
		content, want string
	}{
		{Options{}, header + "soon,a,forward,0", `file1: line 3, column time: "soon" is not a time`},
		{Options{}, header + "@1,a,forward,maybe", `line 3, column ses: "maybe" is not true or false`},
		{Options{}, header + "@1,a,forward,", `line 3, column ses: the row does not say`},
		{Options{}, header + "@1,a,forward,1,0", `line 3, column seconds: 0 is not from 1`},
		{Options{}, header + "@1,a,up,1", `line 3, column direction: the link "a" has no direction "up", only forward and reverse`},
		{Options{}, header + "@1,seen,west,1\n@1,seen,north,1", `line 4, column direction: the link "seen" has no direction "north", only east and west`},
		{Options{}, header + "@1,x,bidirectional,1", `line 3, column direction: the direction is the name of both`},
		{Options{}, header + "@1,path,forward,1", `line 3, column link: "path" is a path`},
		{Options{}, header + "@1,,forward,1", `line 3, column link: the link's id is empty`},
		{Options{}, header + "@1,x,f,1\n@1,y,f,1\n@1,z,f,1", `line 5, column link: the link "z" is not in the config, and limits.unconfigured_links`},
		{Options{}, header + "1999-12-31T23:59:59Z,a,forward,1", `line 3, column time: time 1999-12-31T23:59:59Z is before 2000`},
		{Options{}, header + "2026-06-01T00:04:00Z,a,forward,1,59\n2026-06-01T00:04:01Z,a,forward,1,59\n2026-06-01T00:04:02Z,a,forward,1,59\n", `line 5, column time: 2026-06-01T00:05:00Z is in the future`},
		{Options{}, header + strings.Repeat("x\n", 50), "more than 20 bad rows, so nothing was imported"},
		{Options{SkipBadRows: true}, "time,link,direction,ses\nx\n", "no row is good"},
		{Options{SkipBadRows: true}, header + "03/04/2025 10:00,a,forward,1", "--date-order dmy"},
		{Options{}, "time,link,direction,ses\n", "nothing to import"},
		{Options{Link: "a"}, header + "@1,b,forward,1", `--link is ambiguous: it names every row's, and the file has both "a" and "b"`},
		{Options{Link: "path"}, header, `--link: "path" is a path`},
		{Options{}, "time,link,ses\n@0,a,1", `no column "direction"`},
		{Options{}, "time,link,direction,rsl\n", `no column "ses" among "time, link, direction, rsl"`},
		{Options{}, "time,link,direction,errored_blocks,blocks\n@0,a,forward,9,8", `column errored_blocks: 9 errored blocks of 8 is impossible`},
		{Options{SESWhen: []string{"rsl<=low"}}, "", "needs a plain number"},
		{Options{SESWhen: []string{"rsl"}}, "", "is not a column, a comparison and a value"},
		{Options{SESWhen: []string{"rsl<1"}}, header, `no column "rsl"`},
		{Options{Options: layout.Options{Columns: []string{"when=time"}}}, "", "is not ROLE=NAME"},
		{Options{}, "link,start,end\n", "this looks like an outage log"},
		{Options{Covers: minute}, "link,start,end\na,@9,@1", "column end: the row ends 8s before it starts"},
		{Options{Covers: minute}, "link,start,end\na,@70,@90", "outside --from and --to"},
		{Options{Covers: minute}, "link,start,duration\na,@0,15", "--duration-unit"},
		{Options{Covers: minute}, "link,start,duration\na,@0,1:30", "write h:mm:ss"},
		{Options{}, `{"link":"a","direction":"forward","time":"@0","ses":true}` + "\n\n{oops\n", `line 3: "{oops" is not JSON`},
		{Options{}, `[{"link":"a","direction":"forward","time":"@0","ses":true},`, "cut short"},
		{Options{}, "[\n" + `{"link":"a","direction":"up","time":"@0","ses":true}]`, `line 2: the link "a" has no direction "up"`},
	} {
		if _, _, err := load(c.options, at(c.content)); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%q:\ngot  %v\nwant %s", c.content, err, c.want)
		}
	}
}

func TestASkippedRowClaimsNoDirection(t *testing.T) {
	got, summary, err := load(Options{SkipBadRows: true}, at("time,link,direction,ses\n@0,x,typo,maybe\n@0,x,up,1\n@0,x,down,0\n"))
	if err != nil || got.String() != "x down .\nx up #" || summary.Rows != 3 || summary.Refused != 1 {
		t.Errorf("got %v, %+v, %v", got, summary, err)
	}
}

func TestTheRepeatedHour(t *testing.T) {
	first := time.Date(2025, 10, 26, 0, 0, 0, 0, time.UTC).Unix()
	content := "time,ses\n"
	for second := first - 100; second < first+7300; second++ {
		content += time.Unix(second, 0).In(berlin).Format(time.DateTime) + ",0\n"
	}
	for choice, want := range map[layout.RepeatedHour]statemachine.Spans{
		"":             nil,
		layout.InOrder: {{Start: first - 100, End: first + 7300}},
		layout.First:   {{Start: first - 100, End: first + 3600}, {Start: first + 7200, End: first + 7300}},
		layout.Second:  {{Start: first - 100, End: first}, {Start: first + 3600, End: first + 7300}},
	} {
		got, _, err := load(Options{Link: "strict", Options: layout.Options{RepeatedHour: choice, Table: table.Options{Zone: berlin}}}, content)
		if !slices.Equal(got["strict down"].Observed, want) || want == nil && !strings.Contains(fmt.Sprint(err), "--repeated-hour") {
			t.Errorf("%q: got %v, %v", choice, got["strict down"], err)
		}
	}
}

// The shortcuts for repeated rows and for forgetting old runs must agree with taking each second by itself.
func TestAnyOrderAndSpellingGiveTheSameEvidenceAndSummary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	type row struct {
		second    int64
		direction string
		ses       bool
	}
	var rows []row
	want := evidence{}
	for _, direction := range both {
		var e statemachine.Evidence
		for second, ses := int64(origin), false; second < origin+30_000; second++ {
			ses = ses != (random.IntN(8) == 0)
			if random.IntN(50) == 0 {
				continue
			}
			rows = append(rows, row{second, direction, ses})
			span := statemachine.Span{Start: second, End: second + 1}
			e.Observed = append(e.Observed, span)
			if ses {
				e.SES = append(e.SES, span)
			}
		}
		want["a "+direction] = statemachine.Evidence{Observed: statemachine.Normalize(e.Observed), SES: statemachine.Normalize(e.SES)}
	}
	outages := want["a forward"].Outages().Union(want["a reverse"].Outages())
	for _, c := range []struct {
		name    string
		arrange func()
		line    func(row) string
	}{
		{"by direction", func() {}, func(r row) string { return fmt.Sprintf("%d000,a,%s,%t\r\n", r.second, r.direction, r.ses) }},
		{"by time", func() { slices.SortStableFunc(rows, func(a, b row) int { return int(a.second - b.second) }) }, func(r row) string {
			return fmt.Sprintf("%s,a,%s,%t\n", time.Unix(r.second, 0).UTC().Format(time.RFC3339), r.direction, r.ses)
		}},
		{"newest first", func() { slices.Reverse(rows) }, func(r row) string {
			return fmt.Sprintf("%q,\"a\",%q,%t\n", time.Unix(r.second, 0).UTC().Format("Jan 2, 2006 3:04:05 PM"), r.direction, r.ses)
		}},
		{"shuffled", func() { random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] }) }, func(r row) string {
			return fmt.Sprintf("%d,a,%s,%t\n", r.second, r.direction, r.ses)
		}},
	} {
		c.arrange()
		content := []byte("time,link,direction,ses\n")
		for _, r := range rows {
			content = append(content, c.line(r)...)
		}
		got, summary, err := load(Options{SkipBadRows: true}, string(content)+"bad\n")
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		for key, e := range want {
			if !slices.Equal(got[key].Observed, e.Observed) || !slices.Equal(got[key].SES, e.SES) {
				t.Errorf("%s: the evidence of %s differs", c.name, key)
			}
		}
		if count := int64(len(rows)); summary.Rows != count+1 || summary.Observed != count || summary.Outages != int64(len(outages)) ||
			!strings.Contains(summary.Faults[0], fmt.Sprintf("line %d,", count+2)) {
			t.Errorf("%s: got %+v, want %d rows and %d outages", c.name, summary, count, len(outages))
		}
	}
}

func TestSummary(t *testing.T) {
	_, summary, err := load(Options{SESWhen: []string{"rsl<=-75"}, Hold: 20, SkipBadRows: true},
		at("time,link,direction,rsl\n@0,a,forward,-80\n@10,a,reverse,-80\n@19,a,forward,-40\n"), at("time,link,direction,rsl\n@0,A,up,-40\n@20,A,up,\n@40,A,up,low\n"))
	want := `File           file1 and 1 more like it, read as measurements
Columns        time: time; link: link; direction: direction; reading: rsl
Time zone      UTC, as the config says, where a time has no offset
First row      line 2: a forward, from 2025-03-01T10:00:00Z for 20s: SES
Rows           6
Blank readings 1 row, left unknown
Links          2
Span           2025-03-01T10:00:00Z to 2025-03-01T10:00:39Z (39s)
Outages found  1
Rows refused   1
  file2: line 4, column rsl: "low" is not a number
Not in the config, so with no objective: A (not the same id as a).
New directions: "up" (A).
Rows disagree about 1 second, where SES wins.
`
	if err != nil || summary.String() != want {
		t.Errorf("got %v\n%v", err, summary)
	}
}

// Whatever is read, load finds nothing in the spool that the daemon would reject.
func FuzzImport(f *testing.F) {
	f.Add(at("time,link,direction,ses,seconds\n@0,a,forward,1,\n@1,a,forward,1,\n@2,a,forward,1,\n"), uint8(0))
	f.Add(at("time;link;direction;rsl\n@0;a;forward;-80,125\n\"@1\";b;x;1.5\n"), uint8(1))
	f.Add(at("link,start,end,duration\na,@0,@20,\nb,03/01/2025 10:00,,1h\n"), uint8(2))
	f.Add(at(`[{"link":"a","direction":"forward","time":"@0","ses":true,"rsl":1}]`), uint8(1))
	f.Add("Time zone: (UTC+01:00) Berlin\nDate,End (ET),Duration (DD:HH:MM),link,Back on\n2025-03-01,11:00,00:00:01,\"a, strict\",2025-03-02\n", uint8(2))
	f.Add("Date,End Time,uas,es,level_min\n2025-03-01,23:45,1,2,-50\n2025-03-01,00:00,0,,\n", uint8(3))
	f.Add(pingLog("..xxl.u..", 0.3, 1, 65533), uint8(4))
	f.Fuzz(func(t *testing.T, content string, kind uint8) {
		options := []Options{{}, {SESWhen: []string{"rsl<=-75"}, Hold: 60}, {Covers: minute}, {Link: "strict", Bins: 900, Learn: true}, {Link: "a"}}[kind%5]
		options.SkipBadRows = true
		if got, summary, err := load(options, content); err == nil && summary.Levels == 0 && (summary.Links == 0) != (len(got) == 0) {
			t.Errorf("%d links in the summary, and %d directions in the spool", summary.Links, len(got))
		}
	})
}
