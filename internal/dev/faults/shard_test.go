package faults

import (
	"reflect"
	"strings"
	"testing"

	"availmon/internal/assess/model"
	"availmon/internal/dev/testkit"
)

func TestShards(t *testing.T) {
	slow(t)
	for name, streams := range map[string][2]string{"one stream": {"AVAILMON", "AVAILMON"}, "a stream each": {"NORTH", "SOUTH"}} {
		t.Run(name, func(t *testing.T) {
			server := startServer(t, installedNATS, "")
			var sites []*site
			var feeds []*feed
			for i, region := range []string{"north", "south"} {
				sites = append(sites, startSite(t, server.external("stream: "+streams[i], "subjects: [availmon.ses."+region+".>]")+
					strings.ReplaceAll("links: [{id: R-1, labels: {tier: core}}, {id: R-2, labels: {tier: core}}]\npaths: [{id: R, route: {series: [R-1, R-2]}}]", "R", region)))
				f := newFeed(t, server.url)
				f.subject = "availmon.ses." + region + ".site"
				f.links = []string{region + "-1", region + "-2"}
				feeds = append(feeds, f)
			}
			north, south := feeds[0], feeds[1]
			south.rng.Uint64()
			for range 40 {
				north.send(1)
				south.send(1)
			}
			sites[0].record("exclude", "--label=tier=core", "--from", north.instant(100), "--to", north.instant(300), "--reason=one shard's")
			north.excluded = [][2]int64{{100, 300}}
			sites[1].kill()
			north.send(10)
			south.send(10)
			sites[1].start()
			for i, s := range sites {
				s.awaitFigures(feeds[i])
				s.checkLosses(0, 0)
			}

			args := append(north.reportArgs(), "--server", sites[0].base, "--server", sites[1].base)
			fleet := decodeReport(t, command(t, args...))
			testkit.Must(t, north.compare(fleet))
			testkit.Must(t, south.compare(fleet))
			if got, want := ids(fleet), []string{"north-1", "north-2", "south-1", "south-2", "north", "south"}; !reflect.DeepEqual(got, want) {
				t.Errorf("the fleet report has %v, want %v", got, want)
			}
			sites[1].stop()
			command(t, args...).refused(t, sites[1].listen) // half a fleet is not a report
		})
	}
}

func ids(report *model.Report) (all []string) {
	for _, entry := range report.Entries() {
		all = append(all, entry.ID)
	}
	return all
}

func TestCheckRefusesPathAcrossShards(t *testing.T) {
	slow(t)
	s := newSite(t, "nats: {subjects: [availmon.ses.north.>]}\nlinks: [{id: north-1}]\npaths: [{id: coast, route: {series: [north-1, south-1]}}]")
	s.command("check").refused(t, `"south-1"`, "one shard")
}
