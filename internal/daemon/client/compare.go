package client

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"availmon/internal/node/compare"
	"availmon/internal/output/api"
)

// Compare sends JSON Lines of indications, and returns where they differ from the store. Nothing is written.
func (c *Client) Compare(ctx context.Context, lines io.Reader, options compare.Options) (result *compare.Result, err error) {
	query := url.Values{"all": {strconv.FormatBool(options.All)}, "limit": {strconv.Itoa(options.Limit)}}
	err = c.call(ctx, http.MethodPost, api.ComparePath, query, io.NopCloser(lines), &result)
	return result, err
}
