package bridge

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/companion/protocol/protocoltest"
)

// Every request goes to the test's own server; only its headers name other hosts.
func TestWhoIsLetIn(t *testing.T) {
	page := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "the page") })
	s := start(t, Settings{Page: page, Origins: []string{"HTTPS://Course.example:443/"}})
	u := must(url.Parse(s.Address()))
	port, good := ":"+u.Port(), u.RawQuery
	if u.Hostname() != "127.0.0.1" || len(u.Query().Get("token")) < 26 || strings.HasSuffix(start(t, Settings{}).Address(), good) {
		t.Fatalf("the address is %s", u)
	}
	for _, c := range []struct {
		query, host, origin string
		status              int
		words               string
	}{
		{query: good},
		{query: good + "&protocol=1", origin: "http://127.0.0.1" + port},
		{query: good, origin: "http://localhost" + port},
		{query: good, origin: "https://course.example"},
		{query: good, host: "localhost:9000", origin: "http://localhost:9000"}, // a tunnel
		{query: good, host: "[::1]:9000", origin: "http://[::1]:9000"},

		{query: "", status: 401, words: "token"},
		{query: "token=", status: 401, words: "token"},
		{query: good[:len(good)-1], status: 401, words: "token"},
		{query: good + "A", origin: "https://course.example", status: 401, words: "token"},
		{query: good + "&protocol=2", status: 400, words: "speaks protocol 1"},
		{query: good, origin: "https://other.example", status: 403, words: "--allow-origin"},
		{query: good, origin: "null", status: 403, words: "--allow-origin"},
		{query: good, origin: "http://course.example", status: 403, words: "--allow-origin"},
		{query: good, origin: "https://course.example.other.example", status: 403, words: "--allow-origin"},
		{query: good, origin: "http://127.0.0.1:1", status: 403, words: "--allow-origin"},
		{query: good, host: "rebound.example" + port, status: 403, words: "SSH tunnel"},
		{query: good, host: "rebound.example" + port, origin: "http://rebound.example" + port, status: 403, words: "SSH tunnel"},
		{query: good, host: "localhost.rebound.example", status: 403, words: "SSH tunnel"},
		{query: good, host: "course.example", origin: "https://course.example", status: 403, words: "SSH tunnel"},
	} {
		header := http.Header{}
		if c.host != "" {
			header.Set("Host", c.host)
		}
		if c.origin != "" {
			header.Set("Origin", c.origin)
		}
		var got protocoltest.Refusal
		client, err := protocoltest.Dial("http://"+u.Host+"?"+c.query, header)
		if r, refused := errors.AsType[*protocoltest.Refusal](err); refused {
			got = *r
		} else {
			must(client, err).Close()
		}
		if got.Status != c.status || !strings.Contains(got.Text, c.words) {
			t.Errorf("%+v: the handshake got %v", c, &got)
		}

		// A plain GET tells an admitted page the same, and the page itself needs no token.
		for path, admitted := range map[string]int{"/bridge": 204, "/": 200} {
			request := must(http.NewRequest(http.MethodGet, "http://"+u.Host+path+"?"+c.query, nil))
			request.Header, request.Host, request.Close = header, c.host, true
			answer := must(new(http.Transport).RoundTrip(request))
			answer.Body.Close()
			want, readableBy := admitted, c.origin
			if c.status == 403 {
				want, readableBy = 403, ""
			} else if c.status != 0 && path == "/bridge" {
				want = c.status
			}
			if answer.StatusCode != want || answer.Header.Get("Access-Control-Allow-Origin") != readableBy {
				t.Errorf("%+v: GET %s got %d %v", c, path, answer.StatusCode, answer.Header)
			}
		}
	}
}

func TestOnlyWholeSitesCanBeAdmitted(t *testing.T) {
	for _, origin := range []string{"", "*", "null", "https://*.example", "course.example", "file:///a.html", "https://course.example/page", "https://me@course.example"} {
		if _, err := Listen(Settings{Origins: []string{origin}}); !fault.IsInput(err) {
			t.Errorf("%q: got %v", origin, err)
		}
	}
}
