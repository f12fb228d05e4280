package web

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

func request(method, path, etag string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, path, nil)
	w := httptest.NewRecorder()
	r.Header.Set("If-None-Match", etag)
	Handler().ServeHTTP(w, r)
	return w
}

func TestEveryFileIsServedUnderThePolicy(t *testing.T) {
	names, err := fs.Glob(files, "static/*")
	testkit.Must(t, err)
	for _, name := range append(names, views...) {
		w := request(http.MethodGet, "/"+name, "")
		if w.Code != http.StatusOK || w.Header().Get("Content-Type") == "" || !strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("/%s: %d with %v", name, w.Code, w.Header())
		}
		if again := request(http.MethodGet, "/"+name, w.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("/%s was sent again: %d", name, again.Code)
		}
		if strings.HasSuffix(name, ".js") && !strings.HasPrefix(w.Body.String(), "// @ts-check\n") {
			t.Errorf("%s does not ask for its types to be checked", name)
		}
	}
}

func TestNothingElseIsServed(t *testing.T) {
	for _, path := range []string{"/static", "/static/", "/static/../web.go", "/link/a", "/jsconfig.json"} {
		if w := request(http.MethodGet, path, ""); w.Code != http.StatusNotFound {
			t.Errorf("%s: %d", path, w.Code)
		}
	}
	if w := request(http.MethodPost, "/", ""); w.Code != http.StatusMethodNotAllowed {
		t.Errorf("POST /: %d", w.Code)
	}
}
