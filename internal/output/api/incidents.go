package api

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/assess/parallel"
)

// IncidentsPath lists incidents. With an id after it, it gives one.
const IncidentsPath = "/api/v1/incidents"

func (s *Server) incidents(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	unexplained, err := takeFlag(values, "unexplained")
	if err != nil {
		return err
	}
	offset, err := takeCount(values, "offset")
	if err != nil {
		return err
	}
	limit, err := takeCount(values, "limit")
	if err != nil {
		return err
	}
	query, err := s.selection(r, values)
	if err != nil {
		return err
	}
	var list *model.Incidents
	err = s.inSlot(w, r, true, func() (err error) {
		list, err = s.node.Incidents(r.Context(), query, model.IncidentPage{Unexplained: unexplained, Offset: offset, Limit: limit})
		return err
	})
	if err != nil {
		return err
	}
	setJSONHeaders(w)
	if writeIncidents(r.Context(), w, list) != nil {
		panic(http.ErrAbortHandler) // so that a part is never taken for the whole
	}
	return nil
}

// writeIncidents encodes a few thousand at a time on every core, since a year's list can take a hundred megabytes.
func writeIncidents(ctx context.Context, w io.Writer, list *model.Incidents) error {
	head := *list
	head.Incidents = []*model.Incident{} // it is the last field
	opening, err := json.Marshal(head)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	_, _ = out.Write(bytes.TrimSuffix(opening, []byte("]}")))
	const perChunk = 500
	texts := make([]bytes.Buffer, 16)
	separator := ""
	for chunks := range slices.Chunk(slices.Collect(slices.Chunk(list.Incidents, perChunk)), len(texts)) {
		err := parallel.Each(ctx, len(chunks), func(i int) error {
			texts[i].Reset()
			return json.NewEncoder(&texts[i]).Encode(chunks[i])
		})
		if err != nil {
			return err
		}
		for i := range chunks {
			array := bytes.TrimSpace(texts[i].Bytes())
			_, _ = out.WriteString(separator)
			_, _ = out.Write(array[1 : len(array)-1])
			separator = ","
		}
	}
	_, _ = out.WriteString("]}\n")
	return out.Flush()
}

func (s *Server) incident(w http.ResponseWriter, r *http.Request) error {
	var found *model.Incident
	err := s.inSlot(w, r, true, func() (err error) {
		found, err = s.node.Incident(r.Context(), r.PathValue("id"))
		return err
	})
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, found)
}
