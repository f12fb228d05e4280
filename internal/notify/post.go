package notify

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/version"
)

const defaultTimeout = 10 * time.Second

// statusError is a receiver's answer other than 2xx. The body is left out, since it may echo a secret.
type statusError int

func (s statusError) Error() string {
	return strings.TrimSpace(fmt.Sprintf("it answered %d %s", int(s), http.StatusText(int(s))))
}

// busyError is an answer that says when to try again.
type busyError struct {
	statusError
	wait time.Duration
}

func (b busyError) Unwrap() error { return b.statusError }

// permanentFailure reports whether the receiver would refuse the same notices again.
func permanentFailure(err error) bool {
	return errors.Is(err, statusError(http.StatusBadRequest)) || errors.Is(err, statusError(http.StatusUnprocessableEntity)) || tooLarge(err)
}

func tooLarge(err error) bool { return errors.Is(err, statusError(http.StatusRequestEntityTooLarge)) }

// remote is a receiver's HTTP server.
type remote struct {
	config.Receiver
	address *url.URL
	client  *http.Client
	err     error // a file went away after the config was checked
}

func newRemote(r config.Receiver) *remote {
	address, err := url.Parse(r.URL.Value())
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: 2 * time.Minute}
	if err == nil {
		transport.TLSClientConfig, err = r.TLSConfig()
	}
	return &remote{r, address, &http.Client{
		Transport: transport, Timeout: cmp.Or(time.Duration(r.Timeout), defaultTimeout),
		// Most redirects turn a POST into a GET, whose success would mean nothing.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}, withoutURL(err)}
}

// call makes a request at a path below the receiver's URL. Read, which may be nil, gets the body of a 2xx answer.
func (r *remote) call(ctx context.Context, method, path string, body []byte, read func(*json.Decoder) error) error {
	if r.err != nil {
		return r.err
	}
	address := r.address
	if path != "" {
		address = address.JoinPath(path)
	}
	request, err := http.NewRequestWithContext(ctx, method, address.String(), bytes.NewReader(body))
	if err != nil {
		return withoutURL(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "availmon/"+version.String())
	if r.User != "" {
		request.SetBasicAuth(r.User, r.Password.Value())
	} else if token := r.Token.Value(); token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := r.client.Do(request)
	if err != nil {
		return withoutURL(err)
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		err = statusError(response.StatusCode)
		if wait := calendar.RetryAfter(response.Header.Get("Retry-After"), time.Now()); wait > 0 {
			err = busyError{statusError(response.StatusCode), wait}
		}
	} else if read != nil {
		err = read(json.NewDecoder(response.Body))
	}
	_, _ = io.CopyN(io.Discard, response.Body, 64<<10) // so that the connection can be used again
	return err
}

// poster returns a sender that posts the JSON which body appends.
func (r *remote) poster(path string, body func(object, []*Notice) object) sender {
	each := 0 // bytes a notice, the last time
	return func(ctx context.Context, batch []*Notice) (int, error) {
		data := body(make(object, 0, (each+each/8)*len(batch)), batch)
		each = len(data) / len(batch)
		if err := r.call(ctx, http.MethodPost, path, data, nil); err != nil {
			return 0, err
		}
		return len(batch), nil
	}
}

// withoutURL returns the cause alone, since a URL may hold a key.
func withoutURL(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return wrapped.Err
	}
	return err
}
