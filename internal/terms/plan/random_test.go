package plan

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"testing"
)

// randomBlock nests every structure over leaves whose URs lie many orders of magnitude apart.
func randomBlock(random *rand.Rand, depth int) string {
	inner := func() string { return randomBlock(random, depth-1) }
	n := 1 + random.IntN(8)
	switch kind := random.IntN(7); {
	case depth == 0 || kind == 0:
		return fmt.Sprintf("{fit: %de%d, mttr: 1e%dh}", random.IntN(10), random.IntN(18)-12, random.IntN(5)-2)
	case kind == 1:
		return fmt.Sprintf("{series: [%s, %s], count: %d}", inner(), inner(), n)
	case kind == 2:
		return fmt.Sprintf("{parallel: [%s, %s]}", inner(), inner())
	case kind == 3:
		return fmt.Sprintf("{parallel: [%s], switches: [%s]}", inner(), inner())
	case kind == 4:
		return fmt.Sprintf("{one_for_n: {n: %d, working: %s, protection: %s}}", n, inner(), inner())
	case kind == 5:
		return fmt.Sprintf("{n_plus_p: {n: %d, p: %d, hops: 3, hop: %s}}", n, 1+random.IntN(maxSpare), inner())
	}
	return fmt.Sprintf("{ring: {from: a, to: b, members: [{name: a, ar: 1}, %s, {name: b, ar: 1}, %s]}}", inner(), inner())
}

func TestTheStandardsFormulasNeverUnderstateDowntime(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 557))
	compared := 0
	for range 300 {
		system := randomBlock(random, 3)
		bound, err := load(t, "system: "+system)
		if err != nil {
			continue // the sums reached 1
		}
		compared++
		checkSums(t, bound)
		truth := predict(t, "{method: exact, system: %s}", system)
		if _, err := json.Marshal([]*Result{bound, truth}); err != nil || bound.UR+1e-290 < truth.UR*(1-1e-9) {
			t.Errorf("%s: additive %v, exact %v, %v", system, bound.UR, truth.UR, err)
		}
	}
	if compared < 200 {
		t.Errorf("only %d systems were compared", compared)
	}
}
