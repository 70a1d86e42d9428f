# Each target installs the system packages that it lacks, and says so first.

BUILD_PACKAGES = ca-certificates gcc libc6-dev pkg-config libudev-dev libusb-1.0-0-dev fuse3
# Tools that the tests use on the nodes.
TEST_PACKAGES = busybox python3 rsync iproute2 socat libjssc-java udev
# What only test-recipes needs. With Wine, this is a large download.
RECIPE_PACKAGES = dosbox libgensio-dev librxtx-java libserialport-dev libyaml-0-2 mono-mcs php-cli \
	python3-pyqt5.qtserialport wine wine64

# For deb and test-guest: cargo's profile (dev builds much sooner), and the guest checks to run.
PROFILE = release
CHECKS =
# For deb and test-guest: the Debian architecture, if it is not this machine's. For test-cross and
# check-cross: only this one of CROSS_ARCHES.
ARCH =
CROSS_ARCHES = arm64 armhf i386
FOR_ARCH = $(if $(filter-out $(shell dpkg --print-architecture),$(ARCH)),scripts/cross $(ARCH))
# For test-guest: another of Debian's kernel series than the standard one, such as 6.12.
KERNEL =
# For test-upgrade: the commit of an earlier release.
FROM = 6af6e78
# For bench: the parts to run. For fuzz: the time that each target gets.
PARTS =
FUZZ_SECONDS = 300

AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: bench build check-cross clients deb demo fuzz lint test test-arm64 test-cross test-guest \
	test-recipes test-upgrade packages

build: packages
	cargo build --locked --release

demo: packages /etc/mtab
	cargo run --locked -- demo

test: packages clients /etc/mtab
	cargo test --locked

# Also the recipes that need large programs. CI does not run this.
test-recipes: packages clients target/clients/ser2net
	@scripts/install-packages $(RECIPE_PACKAGES)
	cargo test --locked --test e2e recipes:: -- --include-ignored

# The unit tests under qemu-user, which is too slow for unoptimised code. CI does not run this.
test-cross: packages
	for arch in $(or $(ARCH),$(CROSS_ARCHES)); do \
		scripts/cross $$arch cargo --config profile.dev.package.poledisp.opt-level=1 test --locked --lib || exit; \
	done

check-cross: packages
	for arch in $(or $(ARCH),$(CROSS_ARCHES)); do scripts/cross --no-link $$arch cargo check --locked || exit; done

# fusermount3 cannot unmount without it. Debian makes it at boot, so a new chroot has none.
/etc/mtab:
	$(AS_ROOT) ln -s ../proc/self/mounts $@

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
	$(FOR_ARCH) scripts/build-deb $(PROFILE)

test-guest: deb
	GUEST_ARCH=$(ARCH) GUEST_KERNEL=$(KERNEL) tests/guest/run $(CHECKS)

# The arm64 package under systemd on an arm64 kernel. CI does not run this.
test-arm64:
	$(MAKE) test-guest ARCH=arm64 CHECKS="10 11 12 16 30"

# This needs the git history, so CI does not run it.
test-upgrade: deb
	tests/guest/upgrade $(FROM) $(PROFILE)

bench: packages target/clients/lcdproc
	LCDPROC_DIR=$(CURDIR)/target/clients/lcdproc TMPDIR=/dev/shm cargo bench --locked --bench compare -- $(PARTS)

# These are only unpacked, since installing them would start their services.
target/clients/lcdproc target/clients/ser2net: target/clients/installed
	apt-cache show $(@F) >/dev/null 2>&1 || $(AS_ROOT) apt-get -qq update
	cd $(@D) && apt-get -qq download $(@F) && dpkg-deb --extract $(@F)_*.deb $(@F) && rm $(@F)_*.deb
	touch $@

fuzz: packages
	@scripts/install-packages g++
	scripts/fuzz $(FUZZ_SECONDS)

packages:
	@scripts/install-packages $(BUILD_PACKAGES)
	@scripts/install-rust
