// Package page serves the web app from the binary. build.sh copies dist/ to
// files/dist before it builds; a plain go build has only a page that says so.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"
)

//go:embed all:files
var files embed.FS

// Handler serves the app, and reports whether this build has it.
func Handler() (handler http.Handler, built bool) { return handle(files) }

func handle(files fs.FS) (http.Handler, bool) {
	_, err := fs.Stat(files, "files/dist/index.html")
	built := err == nil
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := "files/dist" + path.Clean("/"+r.URL.Path)
		switch info, err := fs.Stat(files, name); {
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			w.Header().Set("Allow", "GET, HEAD")
			http.Error(w, "the page can only be read", http.StatusMethodNotAllowed)
		case !built && r.URL.Path == "/":
			serve(w, r, files, "files/missing.html")
		case strings.HasSuffix(r.URL.Path, "/"):
			serve(w, r, files, path.Join(name, "index.html"))
		case err == nil && info.IsDir():
			// Its page's links are relative to the slash.
			http.Redirect(w, r, path.Base(name)+"/", http.StatusFound)
		default:
			serve(w, r, files, name)
		}
	}), built
}

// types are those that a browser insists on, and that a system's own table may get wrong.
var types = map[string]string{".js": "text/javascript; charset=utf-8", ".wasm": "application/wasm", ".css": "text/css; charset=utf-8"}

func serve(w http.ResponseWriter, r *http.Request, files fs.FS, name string) {
	content, err := fs.ReadFile(files, name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	if kind, ok := types[path.Ext(name)]; ok {
		w.Header().Set("Content-Type", kind)
	}
	// The engine crosses a slow tunnel once, and a new build is never mistaken for the old.
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
