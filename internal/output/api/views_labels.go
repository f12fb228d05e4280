package api

import (
	"maps"
	"net/http"
	"slices"

	"availmon/internal/node/roster"
	"availmon/internal/terms/fleet"
)

// maxLabelValues keeps a label that is different on every link from flooding a menu.
const maxLabelValues = 200

// Choices is the reply that gives what the page's menus offer.
type Choices struct {
	Labels []Label  `json:"labels"`
	SLAs   []string `json:"slas"`
	Causes []string `json:"causes"`
	// Explains says that causes, shared risks or signal levels are in use, so the page offers incidents.
	Explains bool `json:"explains"`
}

// Label is a label's name, and the values that it has now.
type Label struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
	More   int      `json:"more"` // values left out
}

func (s *Server) labels(w http.ResponseWriter, r *http.Request) error {
	values, err := onlyParameters(r, []string{"search"})
	if err != nil {
		return err
	}
	cfg := s.node.Config()
	choices := Choices{Labels: s.labelsInUse(values.Get("search")), SLAs: []string{}, Causes: cfg.Causes(), Explains: s.explains()}
	for _, agreement := range cfg.SLAs {
		choices.SLAs = append(choices.SLAs, agreement.Name)
	}
	return reply(w, http.StatusOK, choices)
}

func (s *Server) explains() bool {
	cfg := s.node.Config()
	if len(cfg.OwnCauses)+len(cfg.SharedRisk) > 0 || s.node.Monitor.HasCauses() {
		return true
	}
	// Signal levels bring suggested causes.
	return slices.ContainsFunc(s.node.Monitor.Links(), func(link *fleet.Link) bool { return !s.node.Monitor.LevelExtent(link.ID).Empty() })
}

// labelsInUse returns the labels whose "name=value" a search finds.
func (s *Server) labelsInUse(search string) []Label {
	terms := map[string]map[string]bool{}
	now := s.node.Now()
	for _, link := range s.node.Monitor.Links() {
		if link.Retired(now) {
			continue
		}
		for name, value := range link.At(now).Labels {
			if terms[name] == nil {
				terms[name] = map[string]bool{}
			}
			terms[name][value] = true
		}
	}
	list := []Label{}
	matches := roster.Matcher(search)
	for _, name := range slices.Sorted(maps.Keys(terms)) {
		found := slices.DeleteFunc(slices.Collect(maps.Keys(terms[name])), func(value string) bool { return !matches(name + "=" + value) })
		slices.SortFunc(found, roster.CompareNaturally)
		if shown := min(len(found), maxLabelValues); shown > 0 {
			list = append(list, Label{name, found[:shown], len(found) - shown})
		}
	}
	return list
}
