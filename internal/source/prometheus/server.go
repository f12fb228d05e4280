package prometheus

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"availmon/internal/version"
)

const (
	answerWait    = 2 * time.Minute
	largestAnswer = 128 << 20
)

// server asks one query API.
type server struct {
	address string // without credentials
	client  *http.Client
	header  http.Header
}

func newServer(base *url.URL, q *query) (*server, error) {
	login := &http.Request{Header: http.Header{"User-Agent": {"availmon/" + version.String()}}}
	switch password, _ := base.User.Password(); {
	case q.Token.Value() != "":
		login.Header.Set("Authorization", "Bearer "+q.Token.Value())
	case q.User != "":
		login.SetBasicAuth(q.User, q.Password.Value())
	case base.User != nil:
		login.SetBasicAuth(base.User.Username(), password)
	}
	for name, value := range q.Headers {
		login.Header.Set(name, value.Value())
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.TLSClientConfig = &tls.Config{}
	if q.TLS.CAFile != "" {
		text, err := os.ReadFile(q.TLS.CAFile)
		if err != nil {
			return nil, err
		}
		transport.TLSClientConfig.RootCAs = x509.NewCertPool()
		if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("%s has no PEM certificate", q.TLS.CAFile)
		}
	}
	if (q.TLS.CertFile == "") != (q.TLS.KeyFile == "") {
		return nil, errors.New("cert_file and key_file go together")
	} else if q.TLS.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(q.TLS.CertFile, q.TLS.KeyFile)
		if err != nil {
			return nil, err
		}
		transport.TLSClientConfig.Certificates = []tls.Certificate{certificate}
	}
	base.User = nil
	// A redirect would take the headers, which may be secret, to another server.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &server{strings.TrimSuffix(base.String(), "/"), &http.Client{Transport: transport, Timeout: answerWait, CheckRedirect: stay}, login.Header}, nil
}

// countSeries says how many series may have a sample between two seconds. It is
// cheap, and it refuses an expression, which VictoriaMetrics would otherwise evaluate in steps.
func (s *server) countSeries(ctx context.Context, selector string, from, to int64) (int, error) {
	var series []struct{}
	err := s.ask(ctx, "series", url.Values{"match[]": {selector}, "start": {strconv.FormatInt(from, 10)}, "end": {strconv.FormatInt(to, 10)}}, &series)
	return len(series), err
}

// samples returns those between two seconds. One at the very start may be there or not.
func (s *server) samples(ctx context.Context, selector string, from, to int64) (model.Matrix, error) {
	var data struct {
		ResultType string
		Result     model.Matrix
	}
	err := s.ask(ctx, "query", url.Values{"query": {fmt.Sprintf("%s[%ds]", selector, to-from+1)}, "time": {strconv.FormatInt(to, 10)}}, &data)
	if err == nil && data.ResultType != "matrix" {
		err = fmt.Errorf("the server answers with a %.20q, and not with samples", data.ResultType)
	}
	return data.Result, err
}

func (s *server) ask(ctx context.Context, endpoint string, form url.Values, data any) error {
	form.Set("partial_response", "false") // for Thanos; others ignore it
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.address+"/api/v1/"+endpoint+"?"+form.Encode(), nil)
	if err != nil {
		return err
	}
	request.Header = s.header
	response, err := s.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok && failure.Timeout() {
		return fmt.Errorf("%w in time", errTooMuch)
	} else if ok {
		return failure.Err // without the URL, whose times would make each failure a new one
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, largestAnswer+1))
	if err != nil {
		return fmt.Errorf("%w: %w", errTooMuch, err)
	} else if len(body) > largestAnswer {
		return fmt.Errorf("%w in under %d MB; narrow the selector", errTooMuch, largestAnswer>>20)
	}
	return decode(response, body, data)
}
