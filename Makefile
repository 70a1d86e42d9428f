# Each target installs the system packages that it lacks, and says so first.

BUILD_PACKAGES = gcc libc6-dev pkg-config libudev-dev libusb-1.0-0-dev fuse3
# Tools that the tests use on the nodes.
TEST_PACKAGES = busybox python3 rsync iproute2 socat libjssc-java udev
# What only test-recipes needs. With Wine, this is a large download.
RECIPE_PACKAGES = dosbox libgensio-dev librxtx-java libserialport-dev libyaml-0-2 mono-mcs php-cli \
	python3-pyqt5.qtserialport wine wine64

# For deb and test-guest: cargo's profile (dev builds much sooner), and the guest checks to run.
PROFILE = release
CHECKS =
# For test-guest: another of Debian's kernel series than the standard one, such as 6.12.
KERNEL =
# For test-upgrade: the commit of an earlier release.
FROM = 6af6e78
# For bench: the parts to run. For fuzz: the time that each target gets.
PARTS =
FUZZ_SECONDS = 300

.PHONY: bench build clients deb demo fuzz lint test test-guest test-recipes test-upgrade packages

build: packages
	cargo build --locked --release

demo: packages
	cargo run --locked -- demo

test: packages clients
	cargo test --locked

# Also the recipes that need large programs. CI does not run this.
test-recipes: packages clients target/clients/ser2net
	@scripts/install-packages $(RECIPE_PACKAGES)
	cargo test --locked --test e2e recipes:: -- --include-ignored

lint: packages
	scripts/lint

# The programs and till libraries that the tests drive. Any Java from version 11 will do.
clients: target/clients/installed target/clients/node/installed target/clients/lcdproc
	@scripts/install-packages $(TEST_PACKAGES)
	@command -v javac >/dev/null || scripts/install-packages default-jdk-headless

target/clients/installed: tests/clients/requirements.txt
	@scripts/install-packages python3-venv
	python3 -m venv --clear target/clients
	target/clients/bin/pip install --quiet --requirement $<
	touch $@

# Debian's npm would conflict with a node from elsewhere.
target/clients/node/installed: tests/clients/package.json tests/clients/package-lock.json target/clients/installed
	@command -v npm >/dev/null || scripts/install-packages nodejs npm
	mkdir -p $(@D)
	cp tests/clients/package*.json $(@D)
	cd $(@D) && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

deb: packages
	@scripts/install-packages build-essential debhelper
	scripts/build-deb $(PROFILE)

test-guest: deb
	GUEST_KERNEL=$(KERNEL) tests/guest/run $(CHECKS)

# This needs the git history, so CI does not run it.
test-upgrade: deb
	tests/guest/upgrade $(FROM) $(PROFILE)

bench: packages target/clients/lcdproc
	LCDPROC_DIR=$(CURDIR)/target/clients/lcdproc TMPDIR=/dev/shm cargo bench --locked --bench compare -- $(PARTS)

# These are only unpacked, since installing them would start their services.
target/clients/lcdproc target/clients/ser2net: target/clients/installed
	apt-cache show $(@F) >/dev/null 2>&1 || $$([ $$(id -u) = 0 ] || echo sudo) apt-get -qq update
	cd $(@D) && apt-get -qq download $(@F) && dpkg-deb --extract $(@F)_*.deb $(@F) && rm $(@F)_*.deb
	touch $@

fuzz: packages
	@scripts/install-packages g++
	scripts/fuzz $(FUZZ_SECONDS)

packages:
	@scripts/install-packages $(BUILD_PACKAGES)
