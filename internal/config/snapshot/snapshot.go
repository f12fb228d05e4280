// Package snapshot writes down all of a config that figures depend on. A snapshot needs no other
// file and holds no secret, so the store can keep it, and a later config can be compared with it.
package snapshot

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/terms"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
)

// maxTerms bounds the terms as JSON. A link takes about 200 bytes.
const maxTerms = 1 << 30

// keptTerms is a snapshot as JSON. Stores hold it, so a field may be added but never changed.
type keptTerms struct {
	Timezone      string           `json:"timezone"`
	MinCoverage   int64            `json:"min_coverage"`
	FewestOutages bool             `json:"fewest_outages,omitempty"`
	Objectives    []keptObjective  `json:"objectives"`
	Fleet         []keptLink       `json:"fleet"`
	Exclusions    []exclusion.Spec `json:"exclusions"`
	SLAs          []sla.Spec       `json:"slas"`
}

type keptObjective struct {
	Written  string               `json:"written"`
	Resolved *objective.Objective `json:"resolved"`
}

type keptLink struct {
	ID         string        `json:"id"`
	FormerIDs  []string      `json:"former_ids,omitempty"`
	Directions []string      `json:"directions"`
	Versions   []keptVersion `json:"versions"`
}

type keptVersion struct {
	From              int64             `json:"from,omitempty"`
	Labels            map[string]string `json:"labels,omitempty"`
	Objective         int               `json:"objective,omitempty"` // counted from 1
	Route             *keptRoute        `json:"route,omitempty"`
	InheritExclusions bool              `json:"inherit_exclusions,omitempty"`
	FewestOutages     bool              `json:"fewest_outages,omitempty"`
	MinCoverage       int64             `json:"min_coverage"`
	InServiceFrom     int64             `json:"in_service_from,omitempty"`
	InServiceUntil    int64             `json:"in_service_until,omitempty"`

	InheritCaused   bool                 `json:"inherit_caused,omitempty"`
	MonthlyFee      money.Amount         `json:"monthly_fee,omitempty"`
	FeeLabel        string               `json:"fee_label,omitempty"`
	Allocation      objective.Allocation `json:"allocation,omitempty"`
	BlocksPerSecond int64                `json:"blocks_per_second,omitempty"`
	ErrorObjective  *objective.Errors    `json:"error_objective,omitempty"`
}

type keptRoute struct {
	Link         string       `json:"link,omitempty"`
	Path         string       `json:"path,omitempty"`
	Reversed     bool         `json:"reversed,omitempty"`
	Protected    bool         `json:"protected,omitempty"`
	OutOfService bool         `json:"out_of_service,omitempty"`
	Members      []*keptRoute `json:"members,omitempty"`
}

func keepVersion(v *fleet.Link, objective int) keptVersion {
	return keptVersion{
		From: v.From, Labels: v.Labels, Objective: objective, Route: keepRoute(v.Route),
		InheritExclusions: v.InheritExclusions, FewestOutages: v.FewestOutages, MinCoverage: v.MinCoverage,
		InServiceFrom: v.InServiceFrom, InServiceUntil: v.InServiceUntil,
		InheritCaused: v.InheritCaused, MonthlyFee: v.MonthlyFee, FeeLabel: v.FeeLabel, Allocation: v.Allocation,
		BlocksPerSecond: v.BlocksPerSecond, ErrorObjective: v.ErrorObjective,
	}
}

func keepRoute(r *fleet.Route) *keptRoute {
	if r == nil {
		return nil
	}
	kept := &keptRoute{r.Link, r.Path, r.Reversed, r.Protected, r.OutOfService, nil}
	for _, member := range r.Members {
		kept.Members = append(kept.Members, keepRoute(member))
	}
	return kept
}

func (k *keptRoute) route() *fleet.Route {
	if k == nil {
		return nil
	}
	r := &fleet.Route{Link: k.Link, Path: k.Path, Reversed: k.Reversed, Protected: k.Protected, OutOfService: k.OutOfService}
	for _, member := range k.Members {
		r.Members = append(r.Members, member.route())
	}
	return r
}

// Encode returns a snapshot of a config's links, paths, exclusions, SLAs and zone.
func Encode(cfg *config.Config) []byte {
	kept := keptTerms{Timezone: cfg.Zone.String(), MinCoverage: cfg.Unlisted.MinCoverage, FewestOutages: cfg.Unlisted.FewestOutages}
	numbers := map[*objective.Objective]int{}
	for _, link := range cfg.Fleet {
		k := keptLink{ID: link.ID, FormerIDs: link.FormerIDs(), Directions: link.Directions}
		for _, v := range link.Versions() {
			if v.Objective != nil && numbers[v.Objective] == 0 {
				kept.Objectives = append(kept.Objectives, keptObjective{cfg.Written[v.Objective], v.Objective})
				numbers[v.Objective] = len(kept.Objectives)
			}
			k.Versions = append(k.Versions, keepVersion(v, numbers[v.Objective]))
		}
		kept.Fleet = append(kept.Fleet, k)
	}
	for _, rule := range cfg.Exclusions {
		kept.Exclusions = append(kept.Exclusions, rule.Spec)
	}
	for _, agreement := range cfg.SLAs {
		kept.SLAs = append(kept.SLAs, agreement.Spec)
	}
	var out bytes.Buffer
	// None of these can fail: the level is valid, and plain values go into memory.
	packer, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_ = json.NewEncoder(packer).Encode(kept)
	_ = packer.Close()
	return out.Bytes()
}

// Terms is a snapshot, ready to apply.
type Terms struct {
	terms.Network
	Written map[*objective.Objective]string // each objective as the config stated it
	ByID    map[string]*fleet.Link          // by former ids too
}

// Decode reads what Encode wrote. What a snapshot does not hold is taken from the present network.
func Decode(data io.Reader, present *terms.Network) (*Terms, error) {
	unpacked, err := gzip.NewReader(data)
	if err != nil {
		return nil, err
	}
	var kept keptTerms
	if err := json.NewDecoder(io.LimitReader(unpacked, maxTerms)).Decode(&kept); err != nil {
		return nil, err
	}
	t := &Terms{Written: map[*objective.Objective]string{}, ByID: map[string]*fleet.Link{}}
	t.Unlisted = present.Unlisted
	t.Limits = present.Limits
	t.Unlisted.MinCoverage, t.Unlisted.FewestOutages = kept.MinCoverage, kept.FewestOutages
	if t.Zone, err = calendar.LoadZone(kept.Timezone); err != nil {
		return nil, err
	}
	for _, o := range kept.Objectives {
		t.Written[o.Resolved] = o.Written
	}
	for _, k := range kept.Fleet {
		if err := t.add(k, kept.Objectives); err != nil {
			return nil, fmt.Errorf("%q: %w", k.ID, err)
		}
	}
	for _, spec := range kept.Exclusions {
		rule, err := spec.Compile(time.UTC)
		if err != nil {
			return nil, err
		}
		t.Exclusions = append(t.Exclusions, rule)
	}
	for _, spec := range kept.SLAs {
		agreement, err := spec.Compile(time.UTC)
		if err != nil {
			return nil, err
		}
		t.SLAs = append(t.SLAs, agreement)
	}
	return t, nil
}

func (t *Terms) add(k keptLink, objectives []keptObjective) error {
	if len(k.Versions) == 0 || len(k.Directions) < 1 || len(k.Directions) > 2 {
		return errors.New("it lacks its versions or directions")
	}
	versions := make([]*fleet.Link, len(k.Versions))
	for i, v := range k.Versions {
		link := new(t.Unlisted)
		link.ID = k.ID
		link.Directions = k.Directions
		link.Configured = true
		link.From = v.From
		link.Labels = v.Labels
		link.Route = v.Route.route()
		link.InheritExclusions = v.InheritExclusions
		link.FewestOutages = v.FewestOutages
		link.MinCoverage = v.MinCoverage
		link.InheritCaused = v.InheritCaused
		link.MonthlyFee = v.MonthlyFee
		link.FeeLabel = v.FeeLabel
		link.Allocation = v.Allocation
		link.BlocksPerSecond = v.BlocksPerSecond
		link.ErrorObjective = v.ErrorObjective
		link.InServiceFrom, link.InServiceUntil = v.InServiceFrom, v.InServiceUntil
		if v.Objective < 0 || v.Objective > len(objectives) {
			return errors.New("its objective is missing")
		} else if v.Objective > 0 {
			link.Objective = objectives[v.Objective-1].Resolved
		}
		versions[i] = link
	}
	fleet.Join(versions, k.FormerIDs)
	t.Fleet = append(t.Fleet, versions[0])
	t.ByID[k.ID] = versions[0]
	for _, id := range k.FormerIDs {
		t.ByID[id] = versions[0]
	}
	return nil
}
