package importer

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

func inZone(options Options, name string) Options {
	options.Table.Zone, _ = time.LoadLocation(name)
	return options
}

func flagged(options Options, columns ...string) Options {
	options.Columns = columns
	return options
}

func ignoring(options Options, names ...string) Options {
	options.Ignore = names
	return options
}

func confirming(options Options, d doubt) Options {
	options.Confirm = []string{string(d)}
	return options
}

func TestAZoneIsUnderstoodOrStopsTheImport(t *testing.T) {
	const july = "\na,2025-07-04 10:00,2025-07-04 10:30"
	titled := func(title string) string { return title + "\n\nlink,start,end" + july }
	headed := func(remark string) string { return "link,Start " + remark + ",End " + remark + july }
	for want, files := range map[string][]string{
		"07-04 10:00:00 1800": {
			titled(`Time zone,"(UTC+01:00) Amsterdam, Berlin, Bern, Rome, Stockholm, Vienna"`), titled(`"Time zone: (GMT+01:00) Brussels, Copenhagen, Madrid, Paris"`),
			titled("Time zone: W. Europe Standard Time"), titled("Time zone: local"), titled("Timezone: Central European Summer Time"), titled("Times in minutes"),
			titled("Generated 2025-08-01 06:00:00 UTC"), titled("Region WEST"), titled("Mean Repair Time by Berlin time"), titled("Response Time"), titled("Repair times in the north region"), titled("Outages in July (CEST)"), titled("Time zone: UTC+02:00 Berlin"),
			headed("(local time)"), headed("(Actual)"), headed("(NT)"), headed("(YYYY-MM-DD hh:mm)"), headed("(Berlin)"), headed("(24h)"), headed("(Ortszeit)"), headed("(as logged)"),
			"link,start,end,Region" + july + ",West", "link,start,end,Site" + july + ",London", "link,start,end,Site zone" + july + ",Europe/Paris",
			"link,start,end,Site zone\na,2025-07-04T08:00Z,2025-07-04T08:30Z,Asia/Tokyo",
		},
		"07-04 11:00:00 1800": {titled("Time zone: GMT Standard Time"), titled(`"Time zone: (UTC+00:00) Dublin, Edinburgh, Lisbon, London"`), titled("Time zone: London"), titled("All times are UK time")},
		"07-04 12:00:00 1800": {titled("Time zone: (UTC) Coordinated Universal Time"), titled(`"Time zone: (UTC+00:00) Monrovia, Reykjavik"`), headed("(UTC)")},
		"07-04 16:00:00 1800": {
			headed("(Eastern Time)"), headed("[US Eastern time]"), titled("Time zone: (UTC-05:00) Eastern Time (US & Canada)"), titled("All times are Eastern Daylight Time"),
			titled("Timezone: Eastern"), "link,start,end,Time zone" + july + ",Eastern Standard Time",
		},
		"07-04 19:00:00 1800": {headed("(Pacific Time)"), titled("Time zone: (UTC-07:00) Arizona")},
		"07-04 06:30:00 1800": {headed("(India Standard Time)"), titled(`"Time zone: (UTC+05:30) Chennai, Kolkata, Mumbai, New Delhi"`)},
		"!may name another zone": {
			headed("(ET)"), headed("(Eastern)"), headed("(NY time)"), headed("(london)"), headed("(Brasília)"), headed("(+2)"), headed("(北京时间)"), headed("(Australian Eastern Time)"),
			titled("Time zone: head office"), titled("Time zone: (UTC+03:00) Nowhere"), titled("Outage report (UTC)"), titled("Outages (ET)"), titled("Outages by New York time"), titled("Period: July 2025 - Pacific Time"),
			titled("Report,Time zone\nOutages,America/Chicago"),
		},
		"!holds time zones": {"link,start,end,Where" + july + ",America/New_York", "link,start,end,Clock" + july + ",UTC", "link,start,end,Diff" + july + ",-05:00"},
	} {
		for _, content := range files {
			check(t, example{asLog, content, want})
		}
	}
	given := with(inZone(asLog, "Europe/London"), func(o *Options) { o.Table.ZoneGiven = true })
	check(t,
		example{given, headed("(Head Office)"), "07-04 11:00:00 1800"},
		example{given, headed("(Eastern Time)"), "07-04 11:00:00 1800"},
		example{inZone(asLog, "America/Toronto"), headed("(ET)"), "07-04 16:00:00 1800"},
		example{inZone(asLog, "Europe/London"), headed("(British Summer Time)"), "07-04 11:00:00 1800"},
		example{inZone(asLog, "Australia/Sydney"), headed("(Eastern Time)"), "!may name another zone"},
		example{asLog, "link,Start (HQ),End (HQ)\na,2025-07-04T08:00Z,2025-07-04T08:30Z", "07-04 10:00:00 1800"},
		example{flagged(asLog, "timezone=Where"), "link,start,end,Where" + july + ",America/New_York", "07-04 16:00:00 1800"},
	)
}

func TestFormatsInAHeader(t *testing.T) {
	lasting := func(name, value string) string { return "link;start;" + name + "\na;2025-03-04 10:00;" + value }
	const ten = "03-04 10:00:00 "
	check(t,
		example{asLog, lasting("Duration (DD:HH:MM)", "01:02:30"), ten + "95400"},
		example{asLog, lasting("Duration (days:hours:minutes)", "1:02:30"), ten + "95400"},
		example{asLog, lasting("Duration DD:HH:MM", "01:02:30"), ten + "95400"},
		example{asLog, lasting("Duration [d hh:mm]", "1 02:30"), ten + "95400"},
		example{asLog, lasting("Duration (dd:hh)", "01:02"), ten + "93600"},
		example{asLog, lasting("Duration (hh.mm)", "1.30"), ten + "5400"},
		example{asLog, lasting("Duration (mm:ss)", "75:30"), ten + "4530"},
		example{asLog, lasting("Duration (hh:mm:ss)", "01:02:30"), ten + "3750"},
		example{asLog, lasting("Duration (hh:mm)", "0.0625"), "!not in the format that the header names"},
		example{asLog, lasting("Duration (JJ:HH:MM)", "01:02:30"), "!is not understood"},
		example{asLog, "Durations as DD:HH:MM\n" + lasting("Duration", "01:02:30"), "!says that days come first"},
		example{asLog, lasting("Seconds (1/100)", "6000"), "!is not understood"},
		example{asLog, lasting("Minutes (x10)", "3"), "!is not understood"},
		example{asLog, lasting("Minutes (rounded)", "3"), ten + "180"},
		example{asLog, workbook(t, "", []any{"link", "start", "Duration (DD:HH:MM)"}, []any{"a", "2025-03-04 10:00", formatted{26.5 / 24, "dd:hh:mm"}}), ten + "95400"},
		example{asLog, "link,Start (MM/DD/YYYY),minutes\na,03/04/2025 10:00,1", ten + "60"},
		example{asLog, "link,Start (MM.DD.YYYY),minutes\na,03.04.2025 10:00,1", ten + "60"},
		example{asLog, "link,Start (YY/MM/DD),minutes\na,25/03/04 10:00,1", ten + "60"},
	)
}

func TestAnUnusedColumnStopsALogOnlyIfItHoldsWhatTheOthersLack(t *testing.T) {
	const half = "03-04 10:00:00 1800"
	const whole = "a,2025-03-04 10:00,2025-03-04 10:30"
	sameDay := ""
	for day := range 40 {
		sameDay += fmt.Sprintf("a,%s,10:00,,11:00\n", time.Date(2025, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly))
	}
	check(t,
		example{asLog, "link,start,end,Acknowledged,On site,Closed,Time to repair,Day\n" + whole + ",2025-03-04 10:05,10:20,2025-03-06 09:00,0:10:00,2025-03-04", half},
		example{asLog, "link,date,start,end,Ack date\na,2025-03-04,10:00,10:30,2025-03-05", half},
		example{asLog, "link,start,minutes,Report date,Checked\na,2025-03-04 10:00,30,2025-04-01,2025-03-05 08:00", half},
		example{asLog, "link,date,start,end,Ticket,Slot,Firmware,Country\na,2025-03-04,10:00,10:30,1234567890,Gi0/0/1,7.1.2,PT", half},
		example{asLog, "link,start date,start time,finish date,end time\na,2025-03-04,10:00,2025-03-06,11:00", "03-04 10:00:00 176400"},
		example{asLog, "link,start date,start time,Back on,end time\na,2025-03-04,10:00,2025-03-06,11:00", "!--column 'end_date=Back on'"},
		example{flagged(asLog, "end_date=Back on"), "link,start date,start time,Back on,end time\na,2025-03-04,10:00,2025-03-06,11:00", "03-04 10:00:00 176400"},
		example{ignoring(asLog, "Back on"), "link,start date,start time,Back on,end time\na,2025-03-04,10:00,2025-03-06,11:00", "03-04 10:00:00 3600"},
		example{asLog, "link,date,start,Back on,end\n" + sameDay + "a,2025-03-04,10:00,2025-03-06,11:00", "!line 42, column Back on"},
		example{asLog, "link,Date,Time,minutes,Day of failure\na,2025-03-05,10:00,30,2025-03-04", "!--column 'start_date=Day of failure'"},
		example{asLog, "link,date,Went down,minutes\na,2025-03-04,2025-03-04 10:00,30", "!holds times of day"},
		example{asLog, "link,date,Kl.,minutes\na,2025-03-04,10.15,30", "!holds times of day"},
		example{asLog, "link,time,Down since,minutes\na,2025-03-04 10:20,2025-03-04 10:00,30", "!may be the start"},
		example{asLog, "link,start,end,Restored\n" + whole + ",\na,2025-03-05 10:00,,2025-03-05 10:30", "!the row has no other end"},
		example{asLog, "link,start,Hours,Minutes\na,2025-03-04 10:00,1,45", "!may be a part of the duration"},
		example{asLog, "link,date,start,end,Closed,Billed for,Note\na,2025-03-04,10:00,10:30,2025-03-06 15:00,2025-03-04,cut on 5 March 2025", half},
		example{asLog, "link,start,Duration (min),Duration (h)\na,2025-03-04 10:00,95,2", "03-04 10:00:00 5700"},
		example{asLog, "link,start,Days,Hours\na,2025-03-04 10:00,1,2", "!may be a part of the duration"},
		example{asLog, "link,start,Duration (min),Duration (h)\na,2025-03-04 10:00,20,0.33", "03-04 10:00:00 1200"},
	)
}

func TestALogThatGivesItsEnds(t *testing.T) {
	const half = "03-04 10:00:00 1800"
	check(t,
		example{asLog, "Date,Restored,Duration (min),link\n2025-03-04,10:30,30,a", half},
		example{asLog, "Date,Restored,Duration (min),link\n2025-03-04,2025-03-04 10:30,30,a", half},
		example{asLog, "Cleared,Duration,link\n2025-03-04 10:30,0:30:00,a", half},
		example{asLog, "Date,Restored,minutes,link\n2025-03-04,00:10,30,a", "!reaches over midnight"},
		example{flagged(asLog, "start_date=Date"), "Date,Restored,minutes,link\n2025-03-04,00:10,30,a", "03-04 23:40:00 1800"},
		example{flagged(asLog, "end_date=Date"), "Date,Restored,minutes,link\n2025-03-04,00:10,30,a", "03-03 23:40:00 1800"},
		example{asLog, "Date,Restored,link\n2025-03-04,10:30,a", "!every row would start at midnight"},
		example{asLog, "link,start,end date,minutes\na,2025-03-04 10:00,2025-03-04,30", half},
		example{asLog, "link,start,end\na,2025-03-04,2025-03-06", "03-04 00:00:00 172800"},
	)
}

func TestADurationMustAgreeWithItsStartAndEnd(t *testing.T) {
	row := func(name, end, value string) string {
		return "link,start,end," + name + "\na,2025-03-04 10:00," + end + "," + value
	}
	check(t,
		example{asLog, row("minutes", "2025-03-04 10:30", "31"), "03-04 10:00:00 1800"},
		example{asLog, row("hours", "2025-03-04 11:50", "1"), "03-04 10:00:00 6600"},
		example{asLog, row("duration", "2025-03-06 12:59", "2d 2h"), "03-04 10:00:00 183540"},
		example{asLog, "link,start,end,minutes\na,2025-03-30 01:30,2025-03-30 03:30,120", "03-30 01:30:00 3600"},
		example{asLog, row("minutes", "2025-03-04 10:30", "1800"), "!Its unit is probably another"},
		example{asLog, row("minutes", "2025-04-04 10:30", "30"), "!differ by whole days"},
		example{asLog, row("minutes", "2025-03-04 12:30", "30"), "!differ by whole hours"},
		example{ignoring(asLog, "minutes"), row("minutes", "2025-03-04 12:30", "30"), "03-04 10:00:00 9000"},
	)
}

func TestOutagesWithNoTimeOfDay(t *testing.T) {
	const log = "Date,Link,Minutes\n2025-03-04,a,30\n2025-03-05,a,10\n"
	check(t,
		example{asLog, log, "03-04 00:00:00 1800, 03-05 00:00:00 600|dates with no time of day"},
		example{asLog, log + "2025-03-04,a,20\n", "!lines 2 and 4 are outages of a on one date"},
	)
}

func TestALogThatWouldCallEveryLinkClean(t *testing.T) {
	all := Options{Covers: year2025, AllLinks: true}
	where := with(all, func(o *Options) { o.Where = []string{"name=LOS"} })
	const header, row = "link,start,end,name\n", ",2025-03-04 10:00,2025-03-04 10:30,LOF\n"
	check(t,
		example{all, header, "!It has no rows"},
		example{confirming(all, noOutages), header, ""},
		example{with(asLog, func(o *Options) { o.Link = "a" }), header, ""},
		example{where, header + "a" + row, `!All of its rows were passed over. If that is really so, add --confirm no-outages`},
		example{where, header + "a" + row, `!The values seen: "LOF"`},
		example{all, header + "router7" + row, "!None of its links is in the config"},
		example{all, "link,start,seconds\na,2025-03-04 10:00,2", "!None of its rows lasts ten seconds"},
		example{all, header + "strict" + row + "A" + row, `!the log would call "a" clean`},
		example{all, header + "strict" + row + "a (north)" + row, `!the log would call "a" clean`},
	)
}

func TestACellMayNameSeveralLinks(t *testing.T) {
	all := Options{Covers: year2025, AllLinks: true}
	const both = "03-04 10:00:00 1800, a reverse 03-04 10:00:00 1800, strict down 03-04 10:00:00 1800"
	for cell, want := range map[string]string{"a, strict": both, "a;strict": both, "a / strict": both, "a/strict": both, "a and strict": both, "a\nstrict": both, "a, c": `!"c" is not in the config`} {
		check(t, example{all, "link,start,minutes\n\"" + cell + "\",2025-03-04 10:00,30", want})
	}
}

func TestALogCoversALabelWhileALinkBearsIt(t *testing.T) {
	north := map[string]string{"region": "north"}
	moved := []*fleet.Link{{ID: "moved", Directions: both[:1], Configured: true, Labels: north}, {ID: "moved", Directions: both[:1], Configured: true, From: origin + 20}}
	fleet.Join(moved, nil)
	defer func(before []*fleet.Link) { known = before }(known)
	known = append(slices.Clone(known), moved[0], &fleet.Link{ID: "north", Directions: both[:1], Configured: true, Labels: north})
	options := Options{Covers: statemachine.Span{Start: origin, End: origin + 30}, Labels: north}
	got, _, err := load(options, at("link,start,end\nnorth,@5,@15"))
	if want := "moved forward ....................\nnorth forward .....##########..............."; err != nil || got.String() != want {
		t.Errorf("got %v\n%v", err, got)
	}
	options.Labels = map[string]string{"region": "nort"}
	check(t, example{options, at("link,start,end\nnorth,@5,@15"), "!no link bears"})
}

func TestRefusalsNameWhatCanHelp(t *testing.T) {
	check(t,
		example{Options{}, "Change,link,Planned start,Planned end\nCHG1,a,2025-03-04 10:00,2025-03-04 12:00", "!availmon exclude --file"},
		example{Options{}, "BEGIN:VCALENDAR\nVERSION:2.0\n", "!availmon exclude --file"},
		example{readings(60, "status!=ok"), "time,status\n2025-03-04 10:00,ok", `|matched no row. The values seen: "ok".`},
		example{readings(60, "rtt=timeout", "rtt>500"), "time,rtt\n2025-03-04 10:00,timeout\n2025-03-04 10:01,900\n2025-03-04 10:02,12", "03-04 10:00:00 120"},
		example{readings(60, "rtt=timeout", "rtt>500"), "time,rtt\n2025-03-04 10:00,refused", "!is not a number"},
	)
	checkBins(t, Options{Bins: 900}, "port,link,direction\nP1,a,forward\nP2,a,back\n", `!ports: line 3: the link "a" has no direction "back"`, "time,port,uas\n2025-03-04 10:00,P2,0")
}

// rows returns a line for every step of minutes from 10:00 on. The format gets the time of day and the row's number.
func rows(count, step int, format func(clock string, n int) string) (text string) {
	for n := range count {
		text += "\n" + format(fmt.Sprintf("%02d:%02d", 10+n*step/60, n*step%60), n)
	}
	return text
}

func TestBinsThatCannotBeWhatTheFlagsSay(t *testing.T) {
	lasting := func(seconds int64) Options { return Options{Link: "a", Directions: []string{"forward"}, Bins: seconds} }
	every := func(minutes int) string {
		return "time,uas" + rows(6, minutes, func(clock string, n int) string { return fmt.Sprintf("2025-03-04 %s,%d", clock, n%2) })
	}
	twoEnds := "time,side,uas" + rows(4, 15, func(clock string, n int) string {
		return fmt.Sprintf("2025-03-04 %s,A,%d\n2025-03-04 %[1]s,B,0", clock, n%2)
	})
	const ends = "Date,End Time,uas\n2025-03-04,23:30,1\n2025-03-04,23:45,1\n"
	for _, c := range []example{
		{lasting(3600), every(15), "!The rows are 15m apart, which is probably the bins' length"},
		{lasting(900), every(60), "!are 1h apart, but --bins is 15m"},
		{lasting(900), twoEnds, "!have the time of another"},
		{lasting(900), "date,uas\n2025-03-04,0\n2025-03-04,5\n2025-03-04,0", "!have the time of another"},
		{lasting(0), "start,end,uas\n2025-03-04 10:00,2025-03-04 10:15,0\n2025-03-04 10:00,2025-03-04 10:30,0", "!as running totals do"},
		{lasting(900), "time,Resolution,uas\n2025-03-04 00:00,15 min,0\n2025-03-04 00:00,24 h,50", "!holds lengths of time"},
		{lasting(900), "time,uas\n2025-03-04 10:00:02,0\n2025-03-04 10:15:00,0", "03-04 09:15 900x1 0/-1, 03-04 09:00 900x1 0/-1"},
		{lasting(900), "time,uas\n2025-03-04 10:00,5\n2025-03-04 10:00,7\n2025-03-04 10:15,7", "03-04 09:00 900x2 7/-1"},
		{confirming(lasting(3600), overlaps), "time,uas\n2025-03-04 10:00,0\n2025-03-04 10:15,0", "03-04 09:00 3600x1 0/-1, 03-04 09:15 3600x1 0/-1"},

		{lasting(900), ends + "2025-03-04,24:00,1", "03-04 22:15 900x3 1/-1"},
		{lasting(900), ends + "2025-03-04,00:00,1", "03-04 22:15 900x3 1/-1"},
		{lasting(900), ends + "2025-03-05,00:00,1", "03-04 22:15 900x3 1/-1"},
		{lasting(900), "Date,Until,uas\n2025-03-04,00:00,1\n2025-03-04,23:45,1", "03-04 22:30 900x2 1/-1"},
		{lasting(900), "Date,Period end,uas\n2025-03-04,00:00,1\n2025-03-04,00:15,1", "03-03 22:45 900x2 1/-1"},
		{lasting(0), "Date,End,minutes,uas\n2025-03-04,10:15,15,1", "03-04 09:00 900x1 1/-1"},
		{lasting(secondsPerDay), "Date,End,uas\n2025-03-04,23:59:59,1", "03-03 23:00 86400x1 1/-1"},

		{lasting(900), "time,UAS minutes\n2025-03-04 10:00,1", "!UAS must be in seconds"},
		{lasting(900), "time,UAS (x10)\n2025-03-04 10:00,1", "!UAS must be in seconds"},
		{lasting(900), "All values in minutes\ntime,UAS\n2025-03-04 10:00,1", "!UAS must be in seconds"},
		{lasting(900), "Counters by 15 minutes\ntime,UAS 15 min\n2025-03-04 10:00,1", "03-04 09:00 900x1 1/-1"},
		{lasting(900), "time,UAS (15min)\n2025-03-04 10:00,1", "03-04 09:00 900x1 1/-1"},
	} {
		checkBins(t, c.options, "", c.want, c.content)
	}
	checkBins(t, Options{Bins: 900}, "port,link,direction\nnear,a,forward\nfar,a,forward", "03-04 09:00 900x1 3/-1, 03-04 09:05 900x1 0/-1",
		"time,port,uas\n2025-03-04 10:00,near,3\n2025-03-04 10:05,far,0")
}

func TestReadingsThatCannotBeWhatTheFlagsSay(t *testing.T) {
	next := with(readings(0, "up=0"), func(o *Options) { o.HoldNext, o.MaxGap = true, 300 })
	lostSeconds := "time,up" + strings.Repeat("\n2025-03-04 10:00,0", 30) + strings.Repeat("\n2025-03-04 10:01,1", 30)
	quickPolls := "time,up" + strings.Repeat("\n2025-03-04 10:00:00,0", 5) + strings.Repeat("\n2025-03-04 10:00:01,1", 5)
	twoEnds := func(name string) string {
		return "time," + name + ",up" + rows(6, 1, func(clock string, n int) string {
			return fmt.Sprintf("2025-03-04 %s,A,%d\n2025-03-04 %[1]s,B,1", clock, min(1, n/3))
		})
	}
	check(t,
		example{readings(0, "up=0"), lostSeconds, "!the times have lost their seconds"},
		example{confirming(readings(60, "up=0"), sameTime), lostSeconds, "03-04 10:00:00 60"},
		example{readings(0, "up=0"), quickPolls, "03-04 10:00:00 1"},
		example{next, twoEnds("Side"), "!the rows are of several ports"},
		example{flagged(next, "port=Side"), twoEnds("Side"), "03-04 10:00:00 180"},
		example{next, twoEnds("Interface"), "03-04 10:00:00 180"},
		example{readings(0, "up=0"), "time,up,Lasted\n2025-03-04 10:00,0,5 min\n2025-03-04 10:05,1,2 h", "!may say how long it lasts"},
		example{readings(0, "up=0"), "time,up,Valid till\n2025-03-04 10:00,0,2025-03-04 10:05", "!may say how long it lasts"},
		example{readings(0, "up=0"), "time,up,Since boot\n2025-03-04 10:00:00,0,5 min\n2025-03-04 10:00:01,1,5 min", "03-04 10:00:00 1"},
		example{readings(60, "up=0"), "time,up,Uptime,Stored\n2025-03-04 10:00,0,5 min,2025-03-04 10:00:03", "03-04 10:00:00 60"},
	)
}

func TestHoldsAcrossFiles(t *testing.T) {
	options := with(readings(0, "state=down"), func(o *Options) {
		o.HoldNext, o.MaxGap, o.Until, o.Table.Zone = true, secondsPerDay, 1741093200, berlin
	})
	file := func(events string) string {
		return "time,state" + strings.ReplaceAll(strings.ReplaceAll(" "+events, " ", "\n2025-03-04 "), "=", ",")
	}
	for name, c := range map[string]struct {
		files []string
		want  string
	}{
		"two ends":                  {[]string{"10:00=down 12:00=up", "10:05=down 10:10=up"}, "03-04 10:00:00 7200"},
		"one after the other":       {[]string{"09:00=up 10:00=down", "10:30=up 11:00=up"}, "03-04 10:00:00 1800"},
		"exports that overlap":      {[]string{"08:00=up 09:00=up 10:00=down", "09:00=up 10:00=down 10:30=up 11:00=up", "11:00=up 12:00=up"}, "03-04 10:00:00 1800"},
		"one end never comes back":  {[]string{"09:00=up 13:00=down", "09:00=up 13:30=up"}, "03-04 13:00:00 3600"},
		"downs and ups, kept apart": {[]string{"10:00=down 12:00=down", "10:05=up 12:05=up"}, "join them into one file"},
	} {
		for range 2 {
			var files []string
			for _, events := range c.files {
				files = append(files, file(events))
			}
			got, _, err := load(options, files...)
			if got.severeRuns() != c.want && !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("%s: got %s, %v; want %s", name, got.severeRuns(), err, c.want)
			}
			slices.Reverse(c.files)
		}
	}
}

func TestEndsTogetherGiveWhatTheyGiveOneByOne(t *testing.T) {
	options := with(readings(0, "up=0"), func(o *Options) { o.HoldNext, o.MaxGap = true, 40 })
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 5))
		var files []string
		var want statemachine.Evidence
		for end := range int64(3) {
			content := fmt.Sprintf("time,up\n%d,0\n%d,1\n", origin+end, origin+5)
			for second := origin + 10 + end; second < origin+900; second += 3 * (1 + random.Int64N(18)) {
				content += fmt.Sprintf("%d,%s\n", second, []string{"0", "1", "1", ""}[random.IntN(4)])
			}
			alone, _, err := load(options, content)
			if err != nil {
				t.Fatal(err)
			}
			want = want.Union(alone["a forward"])
			files = append(files, content)
		}
		together, _, err := load(options, files...)
		if got := together["a forward"]; err != nil || !slices.Equal(got.Observed, want.Observed) || !slices.Equal(got.SES, want.SES) {
			t.Fatalf("seed %d: %v\ngot  %v\nwant %v", seed, err, got, want)
		}
	}
}
