package importer

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// links admits ids and direction names by the daemon's rules.
type links struct {
	known      map[string]*fleet.Link
	used       map[string]*link
	order      []*link
	byKey      map[string]*fleet.Link // for spelledLike
	takesPaths bool
	strayRoom  int // how many more links outside the config are allowed
}

// link is one that the files name. Outside the config it gains its directions as they are used.
type link struct {
	fleet.Link
	series []*series // by direction
	index  int64
	hull   statemachine.Span // from the first second that the files have of it to the last
}

var defaultDirections = []string{"forward", "reverse"}

// directionError is a fault in a direction's name rather than in the link's id.
type directionError struct{ error }

func newLinks(known []*fleet.Link, strayRoom int) *links {
	l := &links{known: map[string]*fleet.Link{}, used: map[string]*link{}, strayRoom: strayRoom}
	for _, link := range known {
		for _, id := range append(link.FormerIDs(), link.ID) {
			l.known[id] = link
		}
	}
	return l
}

// share returns the link's share of errored blocks that makes an SES.
func (l *links) share(id string) int64 {
	if link := l.known[id]; link != nil && link.SESShare != 0 {
		return link.SESShare
	}
	return wire.DefaultShare
}

// resolve returns the link, after giving it any of the directions that it lacks. A refusal changes nothing.
func (l *links) resolve(id string, directions []string) (*link, error) {
	known := l.known[id]
	if known != nil {
		id = known.ID // a file may have a former one
	}
	found := l.used[id]
	if found == nil {
		switch err := wire.CheckID(id); {
		case err != nil:
			return nil, fmt.Errorf("the link's id %w", err)
		case known == nil && l.strayRoom <= 0:
			return nil, fmt.Errorf("the link %q is not in the config, and limits.unconfigured_links allows no more such links", id)
		case known == nil:
			found = &link{Link: fleet.Link{ID: id}}
		case known.Route != nil && !l.takesPaths:
			return nil, fmt.Errorf("%q is a path, whose evidence is computed from its members'", id)
		default:
			found = &link{Link: *known}
		}
	}
	grown := found.Link
	for _, name := range directions {
		switch err := wire.CheckDirection(name); {
		case grown.Direction(name) >= 0:
		case err != nil:
			return nil, directionError{fmt.Errorf("the direction %w", err)}
		case grown.Configured || len(grown.Directions) == 2:
			return nil, directionError{fmt.Errorf("the link %q has no direction %.40q, only %s", id, name, strings.Join(grown.Directions, " and "))}
		default:
			if slices.Contains(defaultDirections, wire.Fold(name)) {
				name = wire.Fold(name)
			}
			grown.Directions = append(slices.Clip(grown.Directions), name)
		}
	}
	found.Link = grown
	if l.used[id] == nil {
		found.index = int64(len(l.order))
	}
	for _, name := range found.Directions[len(found.series):] {
		found.series = append(found.series, &series{link: id, direction: name, key: 2*found.index + int64(len(found.series))})
	}
	if l.used[id] == nil {
		l.used[id] = found
		l.order = append(l.order, found)
		if known == nil {
			l.strayRoom--
		}
	}
	return found, nil
}

// series returns those of the named directions.
func (l *links) series(id string, directions []string) ([]*series, error) {
	link, err := l.resolve(id, directions)
	if err != nil {
		return nil, err
	}
	named := make([]*series, len(directions))
	for i, name := range directions {
		named[i] = link.series[link.Direction(name)]
	}
	return named, nil
}

// directions returns all that a link has so far, or else the default two.
func (l *links) directions(id string) []string {
	if link := l.used[id]; link != nil && len(link.Directions) > 0 {
		return link.Directions
	}
	if link := l.known[id]; link != nil && len(link.Directions) > 0 {
		return link.Directions
	}
	return defaultDirections
}

// directionsFor returns the directions that --direction names, or else all of the link's.
func (im *Importer) directionsFor(id string) []string {
	if im.directions != nil {
		return im.directions
	}
	return im.links.directions(id)
}

func isDirectionError(err error) bool { return errors.As(err, new(directionError)) }
