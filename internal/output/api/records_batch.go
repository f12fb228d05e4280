package api

import (
	"cmp"
	"net/http"
	"time"

	"availmon/internal/node"
	"availmon/internal/terms/record"
)

// The routes that make several records, whole or not at all. Each takes dry_run=true.
const (
	BatchPath  = "/api/v1/record-batch"
	RowsPath   = "/api/v1/record-rows"
	AcceptPath = "/api/v1/suggestions/accept"
)

const (
	maxBatchBody = 8 << 20
	maxRowsBody  = 128 << 20
	rowsPatience = 10 * time.Minute
)

// Batch asks for several records. Who is for those that do not say.
type Batch struct {
	Who     string       `json:"who,omitempty"`
	Records []node.Draft `json:"records"`
}

// Rows are those of some files of records.
type Rows struct {
	Who  string        `json:"who"`
	Rows []*record.Row `json:"rows"`
}

// Recorded lists the records that a request made. On a dry run it lists those that it would make, and their effect.
type Recorded struct {
	Records []Listed     `json:"records"`
	Effect  *node.Effect `json:"effect,omitempty"`
}

// isDryRun refuses any other parameter, so that a mistyped dry_run never records.
func isDryRun(r *http.Request) (bool, error) {
	values, err := parameters(r)
	if err != nil {
		return false, err
	}
	dryRun, err := takeFlag(values, "dry_run")
	for name := range values {
		return false, node.Errorf(node.Invalid, "%q is not a parameter; there is only dry_run", name)
	}
	return dryRun, err
}

func (s *Server) submitBatch(w http.ResponseWriter, r *http.Request) error {
	dryRun, err := isDryRun(r)
	if err != nil {
		return err
	}
	var batch Batch
	if err := decodeBody(http.MaxBytesReader(w, r.Body, maxBatchBody), "batch of records", &batch); err != nil {
		return err
	}
	if len(batch.Records) == 0 {
		return node.Errorf(node.Invalid, "records is empty")
	}
	for i := range batch.Records {
		batch.Records[i].Who = s.author(r, cmp.Or(batch.Records[i].Who, batch.Who))
	}
	var made *node.Recorded
	err = s.inSlot(w, r, dryRun, func() (err error) {
		made, err = s.node.SubmitAll(r.Context(), batch.Records, dryRun)
		return err
	})
	if err != nil {
		return err
	}
	return s.replyRecorded(w, made)
}

func (s *Server) replyRecorded(w http.ResponseWriter, made *node.Recorded) error {
	body := Recorded{Records: []Listed{}, Effect: made.Effect}
	for _, r := range made.Records {
		body.Records = append(body.Records, s.listed(r))
	}
	if made.Effect != nil || len(made.Records) == 0 {
		return reply(w, http.StatusOK, body)
	}
	return reply(w, http.StatusCreated, body)
}

func (s *Server) loadRows(w http.ResponseWriter, r *http.Request) error {
	dryRun, err := isDryRun(r)
	if err != nil {
		return err
	}
	extendDeadlines(w, rowsPatience)
	var rows Rows
	if err := decodeBody(http.MaxBytesReader(w, r.Body, maxRowsBody), "list of rows", &rows); err != nil {
		return err
	}
	var loaded *node.Loaded
	err = s.inSlot(w, r, dryRun, func() (err error) {
		loaded, err = s.node.Load(r.Context(), s.author(r, rows.Who), rows.Rows, dryRun)
		return err
	})
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, loaded)
}

func (s *Server) acceptSuggested(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	dryRun, err := takeFlag(values, "dry_run")
	if err != nil {
		return err
	}
	query, err := s.selection(r, values)
	if err != nil {
		return err
	}
	var acceptance node.Acceptance
	if err := decodeBody(http.MaxBytesReader(w, r.Body, maxRecordBody), "request to accept suggestions", &acceptance); err != nil {
		return err
	}
	acceptance.Who = s.author(r, acceptance.Who)
	var made *node.Recorded
	err = s.inSlot(w, r, true, func() (err error) {
		made, err = s.node.AcceptSuggested(r.Context(), query, acceptance, dryRun)
		return err
	})
	if err != nil {
		return err
	}
	return s.replyRecorded(w, made)
}
