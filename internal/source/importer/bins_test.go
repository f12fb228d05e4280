package importer

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/files/layout"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// loadBins returns the lines to be sent, with their bins in short: link, direction, start in UTC, length × count, UAS and SES.
func loadBins(options Options, ports string, files ...string) (lines []string, _ *Summary, _ error) {
	options.Now, options.Table.Zone = now, berlin
	im, err := New(options, known, 2)
	if err != nil {
		return nil, nil, err
	}
	defer im.Close()
	im.sorter.batchSize, im.sorter.fanIn = 7, 3
	if ports != "" {
		err = im.ReadPorts("ports", strings.NewReader(ports))
	}
	for i := 0; i < len(files) && err == nil; i++ {
		err = im.ReadFromFolder(fmt.Sprint("file", i+1), strings.NewReader(files[i]))
	}
	if err != nil {
		return nil, nil, err
	}
	summary, err := im.Finish()
	if err != nil {
		return nil, nil, err
	}
	parts, _ := im.Runs()
	text, err := io.ReadAll(parts[0])
	var batch wire.Batch
	for line := range bytes.Lines(text) {
		batch.Decode(line)
		if len(batch.Indications) != 1 {
			return nil, nil, fmt.Errorf("the daemon would reject %s", line)
		}
		in := batch.Indications[0]
		short := fmt.Sprintf("%s %s %s ", in.Link, in.Direction, time.Unix(in.Start, 0).UTC().Format("01-02 15:04"))
		if bin, ok := in.Bin(); ok {
			short += fmt.Sprintf("%dx%d %d/%d%s", bin.Length, bin.Count, bin.UAS, bin.SES, map[bool]string{true: "?"}[bin.Suspect])
		} else {
			short += fmt.Sprint(in.Seconds, " ", in.SES(wire.DefaultShare))
		}
		lines = append(lines, strings.TrimPrefix(short, "a forward "))
	}
	return lines, summary, err
}

func checkBins(t *testing.T, options Options, ports, want string, files ...string) *Summary {
	t.Helper()
	lines, summary, err := loadBins(options, ports, files...)
	if cause, refused := strings.CutPrefix(want, "!"); refused && !strings.Contains(fmt.Sprint(err), cause) || !refused && (err != nil || strings.Join(lines, ", ") != want) {
		t.Errorf("%.300q:\ngot  %v, %s\nwant %s", files, err, strings.Join(lines, ", "), want)
		return &Summary{}
	}
	return summary
}

func TestBinsFromAnyTable(t *testing.T) {
	one := Options{Link: "a", Directions: []string{"forward"}}
	quarters := with(one, func(o *Options) { o.Bins = 900 })
	days := with(one, func(o *Options) { o.Bins = secondsPerDay })
	const first = "03-04 09:00 900x1 120/3"
	manyBins := strings.Repeat(`{"time":1741078800,"seconds":900,"uas":0}`+"\n", 7000)
	for _, c := range []example{
		{quarters, "Time,ES,SES,UAS\n2025-03-04 10:00,5,3,120", first},
		{with(quarters, func(o *Options) { o.TimeIs = "end" }), "time,ses,uas\n2025-03-04 10:15,3,120", first},
		{quarters, "End Time,RS_SES,RS_UAS,UAS %\n2025-03-04 10:15,3,120 s,13", first},
		{quarters, "time,period,Severely Errored Seconds,Unavailable Seconds\n2025-03-04 10:00,15,3,120.0", first},
		{one, "Start Time,End Time,SES,UAS (s)\n2025-03-04 10:00,2025-03-04 10:14:59,3,120", first},
		{one, "time,seconds,ses_count,uas\n2025-03-04 10:00,900,3,120", first},
		{one, "time,Granularity,ses,uas\n2025-03-04 10:00,15-minute,3,120", first},
		{one, "time,Period (min),ses,uas\n2025-03-04 10:00,15,3,120", first},
		{one, "Date,Interval,ses,uas\n2025-03-04,10:00-10:15,3,120", first},
		{quarters, "time,uas,ses,suspect\n2025-03-04 10:00,900,0,yes\n2025-03-04 10:15,900,-1,1\n2025-03-04 10:30,-1,0,\n2025-03-04 10:45,,,\n2025-03-04 11:00,899,,no",
			"03-04 09:00 900x1 900/0?, 03-04 09:15 900x1 900/-1?, 03-04 10:00 900x1 899/-1"},
		{quarters, "time,uas,validity\n2025-03-04 10:00,0,complete\n2025-03-04 10:15,0,partial", "03-04 09:00 900x1 0/-1, 03-04 09:15 900x1 0/-1?"},
		{days, "date,uas\n2025-03-29,0\n2025-03-30,0\n2025-10-26,90000", "03-29 23:00 82800x1 0/-1, 03-28 23:00 86400x1 0/-1, 10-25 22:00 90000x1 90000/-1"},
		{with(quarters, func(o *Options) { o.TimeIs = "end" }), "time,uas\n2025-03-30 02:00,1\n2025-03-30 03:15,1", "03-30 00:45 900x2 1/-1"},
		{Options{Bins: 900, Link: "a", Directions: []string{"forward=NE UAS", "reverse=FE UAS"}}, "time,NE SES,NE UAS,FE SES,FE UAS\n2025-03-04 10:00,3,120,1,7\n2025-03-04 10:15,0,-1,1,7",
			first + ", a reverse 03-04 09:00 900x2 7/1"},
		{Options{Bins: 900, LinkColumns: true, Directions: []string{"forward"}}, "time,a,b\n2025-03-04 10:00,120,0", "03-04 09:00 900x1 120/-1, b forward 03-04 09:00 900x1 0/-1"},
		{Options{}, `{"link":"a","direction":"forward","time":1741078800,"seconds":900,"uas":-1}` + "\n" + `{"link":"a","direction":"forward","time":1741078800,"seconds":900,"uas":5,"ses_count":3,"suspect":true,"repeat":2}` +
			"\n" + `{"link":"a","direction":"forward","time":1741078800,"seconds":12,"ses":true}`, "03-04 09:00 12 true, 03-04 09:00 900x2 5/3?"},
		{one, `{"time":1741078800,"seconds":900,"uas":5,"repeat":2}`, "03-04 09:00 900x2 5/-1"},

		{with(one, func(o *Options) { o.Hold, o.Flags = 900, []string{"--link", "a b"} }), "time,ES,SES,UAS\n2025-03-04 10:00,3,1,0", "!availmon import --bins 15m --time-is start --link 'a b' file1"},
		{one, manyBins + `{"time":1741078800,"seconds":900,"uas":0,"valid":false}`, `!the key "valid" is in none`},
		{one, manyBins + `{"time":1741078800,"seconds":900,"uas":5,"repeat":2}`, `!the key "repeat" is in none`},
		{one, "time,period,uas\n2025-03-04 10:00,15,0", "!--bins 15m"},
		{Options{}, `{"link":"a","direction":"forward","time":1741078800,"uas":0}`, "!--bins 15m"},
		{asLog, "link,start,end,uas\na,2025-03-04 10:00,2025-03-04 10:15,0", "!--bins 15m"},
		{with(one, func(o *Options) { o.Ignore = []string{"uas"} }), "time,ses,uas\n2025-03-04 10:00,1,0", "03-04 09:00 1 true"},
		{quarters, "time,uas\n2025-03-04 10:00,901", "!column uas: 901 is more than the bin's 900 seconds"},
		{quarters, "time,es,uas\n2025-03-04 10:00,901,0", "03-04 09:00 900x1 0/-1"},
		{quarters, "time,ses,uas\n2025-03-04 10:00,-2,0", `!column ses: "-2" is not a whole number`},
		{quarters, "time,uas\n2025-03-04 10:00,1.5", "!not a whole number"},
		{quarters, "time,UAS (min)\n2025-03-04 10:00,1", "!not in seconds"},
		{quarters, "time,NE UAS,FE UAS\n2025-03-04 10:00,1,1", "!the UAS may be the column"},
		{quarters, "Date,Interval,uas\n2025-03-04,1,0\n2025-03-04,2,0\n2025-03-04,15,0", `!"Interval" looks like a part`},
		{quarters, "time,port,uas\n2025-03-04 10:00,1,0\n2025-03-04 10:00,2,0", "!--link is ambiguous"},
	} {
		checkBins(t, c.options, "", c.want, c.content)
	}
}

func huawei(counters, time string, rows ...string) string {
	text := "IF Port Performance,Indicator Group of IF Port," + time + ",2      \nDeviceID,DeviceName,ResourceID,ResourceName,CollectionTime,GranularityPeriod," + counters + "\n"
	for i, row := range rows {
		text += fmt.Sprintf("7,HILL,\"NE=7,S=%d||1|\",HILL-%d-ISV3-1(RTNIF-1),%s,15,%s\n", i+1, i+1, time, row)
	}
	return text
}

func TestAFolderOfHuaweiFiles(t *testing.T) {
	const counters = "IF_BBE,IF_ES,IF_SES,IF_UAS"
	files := []string{
		huawei(counters, "2025-03-04 10:15:00", "0,0,0,0", ",,,", "0,0,0,0"), huawei("BDTEMP", "2025-03-04 10:00:00", "-40.0"), "",
		huawei(counters, "2025-03-04 10:00:00", "0,0,0,0", "81000,9,2,45", "0,0,0,0"),
	}
	const ports = "port,link,direction\nHILL-1-ISV3-1(RTNIF-1),a,forward\n"
	checkBins(t, Options{}, ports, "!no link is known for 2 ports", files...)
	var lacking strings.Builder
	summary := checkBins(t, Options{DryRun: true}, ports, "03-04 09:00 900x2 0/0", files...)
	if err := summary.WritePorts(&lacking); err != nil || lacking.String() != "port,link,direction\nHILL-2-ISV3-1(RTNIF-1),,\nHILL-3-ISV3-1(RTNIF-1),,\n" {
		t.Errorf("got %q, %v", lacking.String(), err)
	}
	filled := ports + strings.Replace(lacking.String(), ",,", ",a,reverse", 1)
	text := checkBins(t, Options{}, filled, "03-04 09:00 900x2 0/0, a reverse 03-04 09:00 900x1 45/2", files...).String()
	for _, want := range []string{"file1 and 1 more like it", "Bins           3 of 15m, with 45 UAS", "1 or more", "with no UAS: 2 files", "ports have no link: 2 rows", "--time-is end"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	checkBins(t, Options{Options: layout.Options{RepeatedHour: layout.InOrder}}, ports, "10-26 00:45 900x2 0/0", huawei(counters, "2025-10-26 02:45:00", "0,0,0,0"), huawei(counters, "2025-10-26 02:00:00", "0,0,0,0"))
	checkBins(t, Options{SESWhen: []string{"BDTEMP<-30"}}, ports, "03-04 09:00 900 true", files[1])
	checkBins(t, Options{}, ports+"HILL-1-ISV3-1(RTNIF-1),a,reverse\n", "!is listed before", files...)
	checkBins(t, Options{DryRun: true}, "port,link\nHILL-1-ISV3-1(RTNIF-1),a\n", "!no direction", files...)
}

func TestAPortsNameStaysTextInASpreadsheet(t *testing.T) {
	const file = "time,port,uas\n2025-03-04 10:00,=1+1,0\n2025-03-04 10:00,#2,5\n"
	var lacking strings.Builder
	if err := checkBins(t, Options{Bins: 900, DryRun: true}, "", "", file).WritePorts(&lacking); err != nil || !strings.HasSuffix(lacking.String(), "\n'#2,,\n'=1+1,,\n") {
		t.Errorf("got %q, %v", lacking.String(), err)
	}
	checkBins(t, Options{Bins: 900}, strings.Replace(lacking.String(), ",,", ",strict,", 1), "strict down 03-04 09:00 900x1 5/-1", file)
}

func TestAnAlarmListWithPorts(t *testing.T) {
	const alarms = "Alarm Logs\nSave Time: 2025-07-02 08:00:00\n\nSeverity,Name,Alarm Source,Location Information,Occurred On (NT),Cleared On (NT)\n" +
		"Critical,MW_LOF,HILL,1-ISV3-1,2025-07-01 12:00:00 DST,2025-07-01 12:01:00 DST\nMajor,FAN_FAIL,HILL,9-FAN,2025-07-01 09:00:00 DST,-\n" +
		"Critical,MW_LOF,VALE,1-ISV3-1,2025-07-01 12:02:00 DST,2025-07-01 12:03:00 DST\n"
	options := Options{Covers: statemachine.Span{Start: 1751364000, End: 1751364240}, Where: []string{"name=MW_LOF"}}
	checkBins(t, options, "port,link,direction\nHILL/1-ISV3-1,a,forward\nVALE,a,reverse\n",
		"07-01 10:00 60 true, 07-01 10:01 180 false, a reverse 07-01 10:00 120 false, a reverse 07-01 10:02 60 true, a reverse 07-01 10:03 60 false", alarms)
	options.SkipBadRows = true // the port that is missing may be this link's
	checkBins(t, options, "port,link\nHILL/1-ISV3-1,strict\n", "strict down 07-01 10:00 60 true, strict down 07-01 10:01 60 false, strict down 07-01 10:03 60 false", alarms)
}

func TestTR532(t *testing.T) {
	entry := func(period, end string, uas, counted int, suspect bool) string {
		return fmt.Sprintf(`{"granularity-period": "air-interface-2-0:GRANULARITY_PERIOD_TYPE_%s", "period-end-time": %q, "suspect-interval-flag": %t,`+
			`"performance-data": {"es": -1, "ses": 0, "unavailability": %d, "time-period": %d}}`, period, end, suspect, uas, counted)
	}
	list := func(entries ...string) string {
		return `"air-interface-historical-performances": {"historical-performance-data-list": [` + "\n\n" + strings.Join(entries, ",\n") + "]}"
	}
	bins := list(
		entry("PERIOD-15-MIN", "2025-03-04T10:30:00+01:00", 899, -1, false), entry("PERIOD-24-HOURS", "2025-03-04T02:30:00+00:00", 86400, 86400, true),
		entry("PERIOD-15-MIN", "2025-03-04T10:15:00+01:00", 900, 900, true), entry("NOT_YET_DEFINED", "2010-11-20T14:00:00+01:00", -1, -1, false),
		entry("PERIOD-15-MIN", "2025-03-04T10:45:00+01:00", 0, 500, false),
	)
	const want = "03-04 09:00 900x1 900/0?, 03-04 09:15 900x1 899/0, 03-04 09:30 900x1 0/0?, 03-03 02:30 86400x1 86400/0?"
	one := Options{Link: "a", Directions: []string{"forward"}}
	checkBins(t, one, "", want, "{"+bins+"}")
	checkBins(t, Options{}, "port,link,direction\nfile1,a,forward\n", want, "{"+bins+"}")
	device := `{"core-model-1-4:control-construct": [{"logical-termination-point": [{"layer-protocol": [{"air-interface-2-0:air-interface-pac": {` + bins + `}}], "uuid": "RF-1"},
		{"uuid": "ETH-1", "layer-protocol": [{"ethernet-container-historical-performances": {"historical-performance-data-list": [{"period-end-time": 1}]}}]}], "uuid": "hill"}]}`
	checkBins(t, Options{}, "port,link,direction\nhill/RF-1,a,forward\n", want, device)
	checkBins(t, one, "", "!cut short", device[:len(device)/2])
	checkBins(t, one, "", "!line 3, column unavailability: 901 is more", "{"+list(entry("PERIOD-15-MIN", "2025-03-04T10:30:00+01:00", 901, -1, false))+"}")

	const flat = "mount-name;uuid;local-id;period-end-time;es;ses;ut;rx-level-min\nhill;RF-1;1;2025-03-04T10:15:00+01:00;0;10;90;-50\n"
	checkBins(t, Options{Bins: 900}, "port,link,direction\nhill/RF-1,a,forward\n", "03-04 09:00 900x1 90/10", flat)
	checkBins(t, Options{}, "", "!availmon import --bins 15m file1", flat)
}

// Rows in any order, some twice, must give the lines that rows in order do. The sorter's batches are tiny here.
func TestOrderAndRepeatsChangeNoLine(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for header, options := range map[string]Options{
		"uas": {Bins: 900},
		"ses": {Hold: 1000},
		"rsl": {HoldNext: true, MaxGap: 1200, SESWhen: []string{"rsl>0"}},
	} {
		var rows []string
		for quarter := range 300 {
			for _, subject := range []string{"a,forward", "a,reverse", "strict,down"} {
				if random.IntN(20) > 0 {
					rows = append(rows, fmt.Sprintf("%d,%s,%d\n", origin+900*quarter, subject, random.IntN(5)/4))
				}
			}
		}
		read := func() ([]string, *Summary) {
			lines, summary, err := loadBins(options, "", "time,link,direction,"+header+"\n"+strings.Join(rows, ""))
			if err != nil {
				t.Fatal(err)
			}
			return slices.Sorted(slices.Values(lines)), summary
		}
		want, inOrder := read()
		rows = append(rows, rows[100:400]...)
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		if got, shuffled := read(); !slices.Equal(got, want) || len(want) < 100 || shuffled.Outages != inOrder.Outages || !slices.Equal(shuffled.Bins, inOrder.Bins) {
			t.Errorf("%s: %d lines and %+v; in order %d and %+v", header, len(got), shuffled, len(want), inOrder)
		}
	}
}
