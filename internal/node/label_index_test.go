package node

import (
	"fmt"
	"testing"

	"availmon/internal/terms/fleet"
)

func TestTheLabelIndexFollowsTheFleetAndTheLabel(t *testing.T) {
	link := func(id, customer, region string) *fleet.Link {
		return &fleet.Link{ID: id, Labels: map[string]string{"customer": customer, "region": region}}
	}
	before := []*fleet.Link{link("a", "x", "north"), link("b", "y", "north"), link("c", "x", "")}
	after := []*fleet.Link{before[0], link("b", "x", "north"), before[2]}
	var index labelIndex
	for _, c := range []struct {
		links             []*fleet.Link
		name, value, want string
	}{
		{before, "customer", "x", "[a c]"},
		{before, "customer", "z", "[]"},
		{after, "customer", "x", "[a b c]"},
		{after, "region", "north", "[a b]"},
		{after, "region", "", "[c]"},
	} {
		ids := []string{}
		for _, found := range index.candidates(c.links, map[string]string{c.name: c.value}) {
			ids = append(ids, found.ID)
		}
		if got := fmt.Sprint(ids); got != c.want {
			t.Errorf("%s=%s: got %s, want %s", c.name, c.value, got, c.want)
		}
	}
}
