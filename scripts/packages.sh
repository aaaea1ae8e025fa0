# Archives for each platform, the wheel and the npm tarball, in packages/.

packages_targets=(linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64)

# make_packages [OS/ARCH...] follows a build, whose programs and site it packs.
make_packages() {
	local target
	for target in "$@"; do
		[[ " ${packages_targets[*]} $(packages_host) " == *" ${target%-static} "* ]] ||
			die "there is no target '$target'; the targets are ${packages_targets[*]}, each also with -static"
	done
	(($#)) || set -- "${packages_targets[@]}" linux/amd64-static linux/arm64-static
	rm -rf packages
	pack packages "$@"
	ls -1 packages/*
}

packages_host() { echo "$(go env GOHOSTOS)/$(go env GOHOSTARCH)"; }

# pack FOLDER TARGET... writes the targets' archives, and this machine's wheel and npm tarball.
pack() (
	[[ -f dist/headwater.js ]] || die "packages hold the page, which needs Node.js 20 or later to build"
	mkdir -p "$1"
	out=$(cd "$1" && pwd) stage=$(mktemp -d)
	trap 'rm -rf "$stage"' EXIT
	version=$(bin/headwater --version | awk '{print $NF}')
	for target in "${@:2}"; do
		pack_archive "$target"
	done
	pack_wheel
	pack_element
)

pack_archive() {
	local name=headwater-$version-${1/\//-}
	say "packing $name"
	pack_programs "$1" "$stage/$name"
	cp -R README.md docs examples "$stage/$name"
	if [[ $1 == windows/* ]]; then
		(cd "$stage" && python3 -m zipfile -c "$out/$name.zip" "$name")
	else
		tar -C "$stage" -czf "$out/$name.tar.gz" "$name"
	fi
}

# pack_programs TARGET FOLDER puts the target's programs there, with the licences of what is in them.
pack_programs() {
	local platform=${1%-static} compiler=
	mkdir -p "$2"
	case $1 in
	linux/amd64) compiler=x86_64-linux-gnu-gcc ;;
	linux/arm64) compiler=aarch64-linux-gnu-gcc ;;
	windows/amd64) compiler=x86_64-w64-mingw32-gcc ;;
	esac
	local go=(env GOOS="${platform%/*}" GOARCH="${platform#*/}")
	local build=(go build -ldflags='-s -w' -o "$2/")
	if [[ $1 == "$(packages_host)" ]]; then
		cp bin/headwater "$2"
		[[ ! -f bin/headwater-cuda ]] || cp bin/headwater-cuda "$2"
	elif command -v "$compiler" >/dev/null; then
		"${go[@]}" CGO_ENABLED=1 CC="$compiler" "${build[@]}" -tags wgpu ./native/headwater
	else
		[[ -z $compiler ]] || say "webgpu is left out of $1, as it needs $compiler"
		"${go[@]}" CGO_ENABLED=0 "${build[@]}" ./native/headwater
	fi
	pack_licences "$2"/headwater* >"$2/licences.txt"
}

pack_licences() {
	local module folder
	echo "Headwater includes Go's standard library and these modules."
	printf '\n== Go\n\n'
	cat "$(go env GOROOT)/LICENSE"
	go version -m "$@" | awk '$1 == "dep" {print $2}' | sort -u | xargs go list -m -f '{{.Path}} {{.Dir}}' |
		while read -r module folder; do
			printf '\n== %s\n\n' "$module"
			find "$folder" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cat {} +
		done
}

pack_wheel() {
	say "packing the wheel"
	need_python python/requirements.txt
	pack_programs "$(packages_host)" "$stage/wheel"
	local settings=(HEADWATER_PROGRAMS="$stage/wheel") glibc
	if [[ $(packages_host) == linux/* ]]; then
		# A build with C code needs the newest glibc that it names.
		glibc=$({ grep -aoE 'GLIBC_2\.[0-9]+' bin/headwater || true; echo GLIBC_2.17; } | cut -d . -f 2 | sort -n | tail -1)
		settings+=(HEADWATER_WHEEL_PLATFORM="manylinux_2_${glibc}_$(uname -m)")
	fi
	(cd python && env "${settings[@]}" hatchling build --target wheel --directory "$out" >/dev/null)
}

pack_element() {
	say "packing the element"
	mkdir "$stage/element"
	cp -R dist/{headwater.js,headwater.d.ts,shared-*.js,worker-*.js,*.wasm.gz,*.brotli,types,licences.txt} "$stage/element"
	cat >"$stage/element/package.json" <<-JSON
		{
		  "name": "headwater",
		  "version": "$version",
		  "description": "The <headwater-analysis> element: who drives whom, by transfer entropy in the browser",
		  "type": "module",
		  "types": "./headwater.d.ts",
		  "exports": { ".": { "types": "./headwater.d.ts", "default": "./headwater.js" } },
		  "dependencies": { "lit": "^$(node -p 'require("./frontend/package.json").dependencies.lit')" }
		}
	JSON
	(cd "$stage/element" && npm pack --silent --pack-destination "$out" >/dev/null)
}

packages_test() {
	need_python tests/requirements.txt
	need_browser
	export HEADWATER_PACKAGES=$cache/packages-under-test
	rm -rf "$HEADWATER_PACKAGES"
	pack "$HEADWATER_PACKAGES" "$(packages_host)"
	side_by_side packages_python packages_pages
}

packages_python() { pytest -q -p no:cacheprovider tests/packages; }

packages_pages() { node --test --test-reporter=spec tests/packages/*.test.js; }
