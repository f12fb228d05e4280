package api

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"time"

	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
)

const (
	maxRecordBody = 512 << 10
	maxImportBody = 1 << 30 // over the HTTP listener; the command has no limit
)

// Listed is an operator record as the API shows it.
type Listed struct {
	record.Record
	Withdrawn      bool   `json:"withdrawn"`
	RemovedSeconds *int64 `json:"removed_seconds,omitempty"` // by a retraction, summed over the directions
}

// Records is the reply that lists operator records, oldest first.
type Records struct {
	Records []Listed `json:"records"`
}

// listed returns a record as lists show it. What a retraction removed can be long, so only its sum is given.
func (s *Server) listed(r *record.Record) Listed {
	l := Listed{Record: *r}
	_, l.Withdrawn = s.node.Monitor.Record(r.ID)
	l.Place = nil
	l.Removed = nil
	if r.Kind == record.Retraction {
		l.RemovedSeconds = new(int64)
		for _, removed := range r.Removed {
			*l.RemovedSeconds += removed.Spans().Seconds()
		}
	}
	return l
}

func (s *Server) records(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	id := values.Get("link")
	kind := record.Kind(values.Get("kind"))
	link := s.node.Monitor.Link(id)
	if id != "" && link == nil { // a stray whose evidence is all retracted still has its records
		link = &fleet.Link{ID: id}
		if !slices.ContainsFunc(s.node.Monitor.Records(), func(r *record.Record) bool { return slices.Contains(r.Links, id) }) {
			return node.UnknownLink(id)
		}
	}
	if kind != "" {
		if err := kind.Check(); err != nil {
			return node.Errorf(node.Invalid, "%w", err)
		}
	}
	list := Records{Records: []Listed{}}
	for _, item := range s.node.Monitor.Records() {
		about := item
		if target, _ := s.node.Monitor.Record(item.Withdraws); target != nil {
			about = target
		}
		ofKind := kind == "" || item.Kind == kind
		ofLink := link == nil || !about.Empty() && about.Ever(link) && about.Reaches(link)
		if ofKind && ofLink {
			list.Records = append(list.Records, s.listed(item))
		}
	}
	return reply(w, http.StatusOK, list)
}

func (s *Server) record(w http.ResponseWriter, r *http.Request) error {
	item, _ := s.node.Monitor.Record(r.PathValue("id"))
	if item == nil {
		return node.Errorf(node.NotFound, "no record has the id %q", r.PathValue("id"))
	}
	whole := s.listed(item)
	whole.Removed = item.Removed
	return reply(w, http.StatusOK, whole)
}

// decodeBody reads one JSON value, which is to be of the kind that what names.
func decodeBody(body io.Reader, what string, into any) error {
	decoder := json.NewDecoder(body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return node.Errorf(node.Invalid, "the body is not a %s: %w", what, err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return node.Errorf(node.Invalid, "the body holds more than one %s", what)
	}
	return nil
}

// author returns who makes a record. The sender can give any name, so a login that differs from it is recorded too.
func (s *Server) author(r *http.Request, given string) string {
	user, _, ok := r.BasicAuth()
	switch {
	case !ok || !s.node.Config().HTTP.Authenticates || given == user:
		return given
	case given == "":
		return user
	}
	return given + " (logged in as " + user + ")"
}

func (s *Server) submit(w http.ResponseWriter, r *http.Request) error {
	var given record.Record
	if err := decodeBody(http.MaxBytesReader(w, r.Body, maxRecordBody), "record", &given); err != nil {
		return err
	}
	given.Who = s.author(r, given.Who)
	made, err := s.node.Submit(r.Context(), given)
	if err != nil {
		return err
	}
	w.Header().Set("Location", "/api/v1/records/"+made.ID)
	return reply(w, http.StatusCreated, s.listed(made))
}

func (s *Server) importLines(w http.ResponseWriter, r *http.Request) error {
	body := r.Body
	if !trusted(r) {
		if r.ContentLength > maxImportBody {
			return &http.MaxBytesError{Limit: maxImportBody}
		}
		body = http.MaxBytesReader(w, body, maxImportBody)
		extendDeadlines(w, time.Hour)
	}
	result, err := s.node.Import(r.Context(), body)
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, result)
}
