package client

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"availmon/internal/node"
	"availmon/internal/node/compare"
	"availmon/internal/node/impact"
	"availmon/internal/output/api"
	"availmon/internal/output/archive"
)

// Error is an error reply.
type Error struct {
	Status int
	Cause  string
}

func (e *Error) Error() string { return e.Cause }

func (c *Client) do(ctx context.Context, method, path string, query url.Values, body io.Reader) (*http.Response, error) {
	target := c.base.JoinPath(path)
	target.RawQuery = query.Encode()
	request, err := http.NewRequestWithContext(ctx, method, target.String(), body)
	if err != nil {
		return nil, err
	}
	if c.token != "" {
		request.Header.Set(api.TokenHeader, c.token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the daemon: %w", err)
	}
	if response.StatusCode < 300 {
		return response, nil
	}
	defer response.Body.Close()
	var failure api.Failure
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&failure) != nil || failure.Error == "" {
		failure.Error = fmt.Sprintf("%s answered %s", c.base.Redacted(), response.Status)
	}
	return nil, &Error{response.StatusCode, failure.Error}
}

// Get returns a successful reply, whose body the caller closes.
func (c *Client) Get(ctx context.Context, path string, query url.Values) (*http.Response, error) {
	return c.do(ctx, http.MethodGet, path, query, nil)
}

func (c *Client) call(ctx context.Context, method, path string, query url.Values, body io.Reader, into any) error {
	response, err := c.do(ctx, method, path, query, body)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(into); err != nil {
		return fmt.Errorf("the reply of %s cannot be read: %w", c.base.Redacted(), err)
	}
	return nil
}

// GetJSON decodes a successful reply.
func (c *Client) GetJSON(ctx context.Context, path string, query url.Values, into any) error {
	return c.call(ctx, http.MethodGet, path, query, nil, into)
}

// Links describes every link and path.
func (c *Client) Links(ctx context.Context) (links api.Links, err error) {
	err = c.GetJSON(ctx, "/api/v1/links", nil, &links)
	return links, err
}

// Import sends JSON Lines of indications, and returns once they are on disk.
func (c *Client) Import(ctx context.Context, lines io.Reader) (result node.Imported, err error) {
	// The transport would close a file that it is given.
	err = c.call(ctx, http.MethodPost, "/api/v1/import", nil, io.NopCloser(lines), &result)
	return result, err
}

// Impact compares a snapshot of a config with the terms last in force.
func (c *Client) Impact(ctx context.Context, terms io.Reader) (found impact.Impact, err error) {
	err = c.call(ctx, http.MethodPost, "/api/v1/impact", nil, terms, &found)
	return found, err
}

// Compare sends JSON Lines of indications, and returns where they differ from the store. Nothing is written.
func (c *Client) Compare(ctx context.Context, lines io.Reader, options compare.Options) (result *compare.Result, err error) {
	query := url.Values{"all": {strconv.FormatBool(options.All)}, "limit": {strconv.Itoa(options.Limit)}}
	err = c.call(ctx, http.MethodPost, api.ComparePath, query, io.NopCloser(lines), &result)
	return result, err
}

// Issue issues the reports and statements of a month or a year, or on a dry run says what that would do.
func (c *Client) Issue(ctx context.Context, period string, dryRun bool) (closing archive.Closing, err error) {
	query := url.Values{"period": {period}, "dry_run": {strconv.FormatBool(dryRun)}}
	err = c.call(ctx, http.MethodPost, api.IssuesPath, query, nil, &closing)
	return closing, err
}
