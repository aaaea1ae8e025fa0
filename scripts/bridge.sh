# The companion: its server, the page inside the command, and the page's client.

# Parts build in the order of their names, so the copy is there when the command embeds it.
bridge_build() {
	rm -rf internal/companion/page/files/dist
	if [[ -f dist/index.html ]]; then
		cp -R dist internal/companion/page/files/dist
	fi
}

bridge_test() {
	go test -race -count=1 ./bridge/
	need_browser
	with_standin node --test --test-reporter=spec tests/browser/companion/companion.test.js
}

bridge_study() {
	go test -race -count=1 -v -run TestCrowd ./bridge/ -crowd 1m
}

bridge_bench() { go run ./tests/bench/bridge bin/headwater; }
