package importer

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

// sent returns all that an import would send, without the fields that the tests do not vary, and its summary.
func sent(t *testing.T, options Options, ports string, files ...string) (lines, summary string) {
	t.Helper()
	options.Now = now
	im, err := New(options, known, 2)
	testkit.Must(t, err)
	defer im.Close()
	if ports != "" {
		testkit.Must(t, im.ReadPorts("ports", strings.NewReader(ports)))
	}
	for _, content := range files {
		testkit.Must(t, im.ReadFromFolder("file", strings.NewReader(at(content))))
	}
	found, err := im.Finish()
	testkit.Must(t, err)
	runs, _ := im.Runs()
	levels, _ := im.Levels()
	text, err := io.ReadAll(io.MultiReader(runs[0], levels[0]))
	testkit.Must(t, err)
	return strings.TrimSpace(regexp.MustCompile(`"link":"a","direction":|"time":1740823200,|["{}]`).ReplaceAllString(string(text), "")), found.String()
}

func TestErrorsAndLevelsAreImported(t *testing.T) {
	forward := Options{Link: "a", Directions: []string{"forward"}}
	quarters := with(forward, func(o *Options) { o.Bins = 900 })
	const ports = "port,link,direction\nHILL-1-ISV3-1(RTNIF-1),a,forward\nhill/RF-1,a,forward\n"
	for name, c := range map[string]struct {
		options     Options
		ports       string
		files       []string
		want, notes string
	}{
		"a bin": {quarters, "", []string{"time,uas,es,bbe,level_min,level_max,tx_level\n@0,0,12,340,-58.5,-44,18"},
			"forward,seconds:900,uas:0,es_count:12,bbe_count:340\nforward,level_min:-58.5,level_max:-44,tx_level:18", "Levels         1"},
		"bad values are dropped": {quarters, "", []string{"time,uas,es,bbe,level_min,level_max\n@0,7,901,many,-585,-44"},
			"forward,seconds:900,uas:7\nforward,level:-44", `3 values (the first: "-585" in file, line 2, column level_min)`},
		"names with units":          {quarters, "", []string{"time,uas,RSL Min (dBm),rsl_max_dbm,tx_level_min\n@0,7,-50,-40,3"}, "forward,seconds:900,uas:7\nforward,level_min:-50,level_max:-40", ""},
		"two columns for one level": {quarters, "", []string{"time,uas,level_min,Level min\n@0,7,-50,-60"}, "forward,seconds:900,uas:7", "both named"},
		"readings are joined": {with(forward, func(o *Options) { o.SESWhen, o.Level, o.TxLevel, o.Hold = []string{"rsl<=-75"}, "rsl", "tsl", 30 }), "",
			[]string{"time,rsl,tsl\n@0,-44,18\n@30,-50 dBm,18\n@60,,"}, "forward,ses:false,seconds:60\nforward,level_min:-50,level_max:-44,tx_level:18", "not SES, received -44 dBm, sent 18 dBm"},
		"a level alone says nothing of its second": {with(forward, func(o *Options) { o.Level = "rsl" }), "", []string{"time,rsl\n@0,-44"}, "forward,level:-44", "read as signal levels"},
		"a column for each direction": {Options{Link: "a", Level: "value", Directions: []string{"forward=near", "reverse=far"}}, "", []string{"time,near,far\n@0,-44,-46"},
			"forward,level:-44\nreverse,level:-46", ""},
		"messages": {Options{}, "", []string{`{"link":"a","direction":"forward","time":"@0","level":-44.5}` + "\n" + `{"link":"a","direction":"reverse","time":"@0","ses":true,"level":"low"}`},
			"reverse,ses:true\nforward,level:-44.5", "1 value"},
		"Huawei, where a port sends in the other direction": {Options{}, ports, []string{
			huawei("IF_ES,IF_UAS", "2025-03-01 10:00:00", "3,0"), huawei("RSL_MAX,RSL_MIN,TSL_MAX,TSL_MIN", "2025-03-01 10:00:00", "-31.0,-32.2,17.1,-55.0", "-35,-36,17,17"),
		}, "forward,seconds:900,uas:0,es_count:3\nforward,level_min:-32.2,level_max:-31\nreverse,tx_level:17.1", "their levels are not read: 1 port"},
		"TR-532": {forward, "", []string{`{"air-interface-historical-performances": {"historical-performance-data-list": [{"granularity-period": "PERIOD-15-MIN",
			"period-end-time": "2025-03-01T10:15:00Z", "performance-data": {"es": 2, "ses": 0, "unavailability": 0, "defect-blocks-sum": 9, "rx-level-min": -50, "rx-level-max": 99, "tx-level-max": 20}}]}}`},
			"forward,seconds:900,uas:0,ses_count:0,es_count:2,bbe_count:9\nforward,level:-50\nreverse,tx_level:20", ""},
	} {
		if got, summary := sent(t, c.options, c.ports, c.files...); got != c.want || !strings.Contains(summary, c.notes) {
			t.Errorf("%s:\ngot\n%s\nwant\n%s\nand %q in\n%s", name, got, c.want, c.notes, summary)
		}
	}
}
