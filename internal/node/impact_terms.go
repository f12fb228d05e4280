package node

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
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
)

// The store keeps the terms that the daemon last ran under, or until it has run, those of the last import or record.
const (
	daemonTerms   = "terms/daemon"
	commandTerms  = "terms/command"
	replacedTerms = "terms/replaced" // by the last start or reload, if it changed them
)

// maxTerms bounds the terms as JSON. A link takes about 200 bytes.
const maxTerms = 1 << 30

// keptTerms is all of a config that the figures depend on, resolved, so that it needs no other file and holds no secret.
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
}

type keptRoute struct {
	Link         string       `json:"link,omitempty"`
	Path         string       `json:"path,omitempty"`
	Reversed     bool         `json:"reversed,omitempty"`
	Protected    bool         `json:"protected,omitempty"`
	OutOfService bool         `json:"out_of_service,omitempty"`
	Members      []*keptRoute `json:"members,omitempty"`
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

// EncodeTerms returns a config's links, paths, exclusions, SLAs and zone, as Impact takes them.
func EncodeTerms(cfg *config.Config) []byte {
	kept := keptTerms{Timezone: cfg.Zone.String(), MinCoverage: cfg.Unlisted.MinCoverage, FewestOutages: cfg.Unlisted.FewestOutages}
	numbers := map[*objective.Objective]int{}
	for _, link := range cfg.Fleet {
		k := keptLink{ID: link.ID, FormerIDs: link.FormerIDs(), Directions: link.Directions}
		for _, v := range link.Versions() {
			if v.Objective != nil && numbers[v.Objective] == 0 {
				kept.Objectives = append(kept.Objectives, keptObjective{cfg.Written[v.Objective], v.Objective})
				numbers[v.Objective] = len(kept.Objectives)
			}
			k.Versions = append(k.Versions, keptVersion{
				v.From, v.Labels, numbers[v.Objective], keepRoute(v.Route), v.InheritExclusions, v.FewestOutages, v.MinCoverage, v.InServiceFrom, v.InServiceUntil,
			})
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
	packer, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)      // the level is valid
	_, _ = json.NewEncoder(packer).Encode(kept), packer.Close() // plain values, into memory
	return out.Bytes()
}

// decodedTerms is what EncodeTerms wrote, ready to apply.
type decodedTerms struct {
	terms.Network
	written map[*objective.Objective]string
	byID    map[string]*fleet.Link // by former ids too
}

func (n *Node) decodeTerms(data io.Reader) (*decodedTerms, error) {
	unpacked, err := gzip.NewReader(data)
	if err != nil {
		return nil, err
	}
	var kept keptTerms
	if err := json.NewDecoder(io.LimitReader(unpacked, maxTerms)).Decode(&kept); err != nil {
		return nil, err
	}
	t := &decodedTerms{written: map[*objective.Objective]string{}, byID: map[string]*fleet.Link{}}
	t.Unlisted = n.Config().Unlisted
	t.Limits = n.Config().Limits
	t.Unlisted.MinCoverage, t.Unlisted.FewestOutages = kept.MinCoverage, kept.FewestOutages
	if t.Zone, err = calendar.LoadZone(kept.Timezone); err != nil {
		return nil, err
	}
	for _, o := range kept.Objectives {
		t.written[o.Resolved] = o.Written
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

func (t *decodedTerms) add(k keptLink, objectives []keptObjective) error {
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
	t.byID[k.ID] = versions[0]
	for _, id := range k.FormerIDs {
		t.byID[id] = versions[0]
	}
	return nil
}

// termsInForce returns nil if the store has none.
func (n *Node) termsInForce() ([]byte, error) {
	if data, err := n.Document(daemonTerms); data != nil || err != nil {
		return data, err
	}
	return n.Document(commandTerms)
}

// keepTerms makes a config's terms those in force. The figures do not depend on it, so a failure is only logged.
func (n *Node) keepTerms(cfg *config.Config) {
	if err := n.replaceTerms(cfg); err != nil {
		n.Log.Warn("cannot keep the terms in force, with which check --impact compares", "err", err)
	}
}

func (n *Node) replaceTerms(cfg *config.Config) error {
	if n.mode != Serve {
		// A command may run under a config that the daemon has not taken up, and one
		// that only reads, as check does, opens the store to write if the stream is unread.
		if data, err := n.Document(daemonTerms); n.mode == Read || Unread(cfg) || data != nil || err != nil {
			return err
		}
		return n.keepDocument(commandTerms, EncodeTerms(cfg))
	}
	replaced, err := n.termsInForce()
	if err != nil {
		return err
	}
	current := EncodeTerms(cfg)
	if bytes.Equal(replaced, current) {
		replaced = nil
	}
	if err := errors.Join(n.keepDocument(replacedTerms, replaced), n.keepDocument(daemonTerms, current)); err != nil {
		return err
	}
	return n.keepDocument(commandTerms, nil)
}

// keepDocument spares the disk a value that it already has.
func (n *Node) keepDocument(key string, value []byte) error {
	if kept, err := n.Document(key); err == nil && bytes.Equal(kept, value) {
		return nil
	}
	return n.PutDocument(key, value)
}
