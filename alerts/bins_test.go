package alerts

import (
	"fmt"
	"testing"
)

const quarter = 900

func TestLinkFedByBinsIsSilentOnlyOnceOneIsMissed(t *testing.T) {
	timeline(t, oneWay+"paths: [{id: p, route: a}]", func(r *rig) {
		r.bin("a/down", 0, quarter, 0)
		r.expect(quarter + 840)
		r.bin("a/down", 840, quarter, 0) // fourteen minutes after its end
		r.restart()
		r.expect(60 + quarter + 119)
		same(t, "silent", r.status("a").Scopes[0].Silent, false)
		r.expect(3, silent, "firing LinkSilent p down")
		r.bin("a/down", 122, quarter, 0)
		r.expect(1, heardAgain, "resolved LinkSilent p down")
	})
}

func TestBinsGetTheirTimeAfterTheDaemonWasStopped(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.bin("a/down", 0, quarter, 0)
		r.expect(70)
		r.shutDown()
		r.pass(2 * hour)
		r.start()
		r.expect(quarter + 119)
		r.expect(3, silent)
	})
}

func TestBinThatIsWhollyUnavailable(t *testing.T) {
	for _, length := range []int64{quarter, day} {
		t.Run(fmt.Sprint(length, " s"), func(t *testing.T) {
			timeline(t, oneWay, func(r *rig) {
				late := length * 9 / 10
				start := r.now() - late - length
				r.bin("a/down", late+length, length, 0)
				r.bin("a/down", late, length, length)
				r.expect(doubtFor+2, began, fired)
				same(t, "start", r.alert(fired).StartsAt.Unix(), start)
				same(t, "approximate", r.outage(began).Approximate, true)
				r.restart()
				r.skew.Add(length - doubtFor - 2)
				r.bin("a/down", late, length, 0)
				r.expect(2, ended, resolved)
				over := r.alert(resolved)
				same(t, "end", fmt.Sprint(over.EndsAt.Unix(), over.Annotations["resolution"]), fmt.Sprint(start+length))
			})
		})
	}
}

func TestOldBinsPageNobody(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.bin("a/down", hour, quarter, quarter)
		r.expect(60)
	})
}

func TestUnavailableForIsCountedInBins(t *testing.T) {
	timeline(t, oneWay+"alerts: {unavailable_for: 20m}", func(r *rig) {
		r.bin("a/down", 0, quarter, quarter)
		r.expect(quarter, began)
		r.bin("a/down", 0, quarter, quarter)
		r.expect(2, fired)
	})
}
