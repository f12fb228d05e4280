package client

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"net/url"

	"availmon/internal/node"
	"availmon/internal/output/api"
	"availmon/internal/terms/record"
)

// Submit makes one operator record.
func (c *Client) Submit(ctx context.Context, r record.Record) (made api.Listed, err error) {
	err = c.record(ctx, "/api/v1/records", url.Values{}, false, r, &made)
	return made, err
}

// SubmitAll makes all the records that the drafts ask for, or none.
func (c *Client) SubmitAll(ctx context.Context, drafts []node.Draft, dryRun bool) (made api.Recorded, err error) {
	err = c.record(ctx, api.BatchPath, url.Values{}, dryRun, api.Batch{Records: drafts}, &made)
	return made, err
}

// Load brings the records in line with the rows of some files.
func (c *Client) Load(ctx context.Context, rows api.Rows, dryRun bool) (loaded node.Loaded, err error) {
	err = c.record(ctx, api.RowsPath, url.Values{}, dryRun, rows, &loaded)
	return loaded, err
}

// AcceptSuggested records the suggested causes in the window and selection of the query.
func (c *Client) AcceptSuggested(ctx context.Context, query url.Values, a node.Acceptance, dryRun bool) (made api.Recorded, err error) {
	err = c.record(ctx, api.AcceptPath, query, dryRun, a, &made)
	return made, err
}

func (c *Client) record(ctx context.Context, path string, query url.Values, dryRun bool, request, into any) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	if dryRun {
		query.Set("dry_run", "true")
	}
	return c.call(ctx, http.MethodPost, path, query, bytes.NewReader(body), into)
}
