package page

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
)

func get(h http.Handler, method, path, etag string) *httptest.ResponseRecorder {
	w, r := httptest.NewRecorder(), httptest.NewRequest(method, path, nil)
	r.Header.Set("If-None-Match", etag)
	h.ServeHTTP(w, r)
	return w
}

func TestWithoutThePage(t *testing.T) {
	missing, _ := files.ReadFile("files/missing.html")
	h, built := handle(fstest.MapFS{"files/missing.html": {Data: missing}})
	if w := get(h, "GET", "/?token=a", ""); built || !strings.Contains(w.Body.String(), "./build.sh run") {
		t.Errorf("built is %v, and the page is %q", built, w.Body)
	}
}

func TestWithThePage(t *testing.T) {
	h, built := handle(fstest.MapFS{
		"files/missing.html": {Data: []byte("missing")}, "files/dist/index.html": {Data: []byte("app")},
		"files/dist/engine.wasm": {Data: []byte("engine")}, "files/dist/lessons/index.html": {Data: []byte("lessons")},
	})
	for path, want := range map[string]string{
		"/": "app", "/index.html": "app", "/lessons/": "lessons", "/engine.wasm": "engine", "/lessons": `href="/lessons/"`,
		"/../missing.html": "404", "/absent": "404", "/absent/": "404",
	} {
		if w := get(h, "GET", path, ""); !built || !strings.Contains(w.Body.String(), want) {
			t.Errorf("%s: got %d %q", path, w.Code, w.Body)
		}
	}
	header := get(h, "GET", "/engine.wasm", "").Header()
	etag := header.Get("ETag")
	if header.Get("Content-Type") != "application/wasm" || get(h, "GET", "/engine.wasm", etag).Code != 304 || get(h, "GET", "/", etag).Code != 200 {
		t.Errorf("the engine has %v", header)
	}
	if w := get(h, "PUT", "/", ""); w.Code != 405 {
		t.Errorf("PUT got %d", w.Code)
	}
}
