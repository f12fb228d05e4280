package client

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"availmon/internal/output/api"
	"availmon/internal/output/archive"
)

// Issue issues the reports and statements of a month or a year, or on a dry run says what that would do.
func (c *Client) Issue(ctx context.Context, period string, dryRun bool) (closing archive.Closing, err error) {
	query := url.Values{"period": {period}, "dry_run": {strconv.FormatBool(dryRun)}}
	err = c.call(ctx, http.MethodPost, api.IssuesPath, query, nil, &closing)
	return closing, err
}
