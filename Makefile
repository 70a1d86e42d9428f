# Each target installs the system packages that it lacks, and says so first.

BUILD_PACKAGES = gcc libc6-dev pkg-config libudev-dev libusb-1.0-0-dev fuse3

# For deb and test-guest: cargo's profile (dev builds much sooner), and the guest checks to run.
PROFILE = release
CHECKS =

.PHONY: build deb demo test test-guest packages

build: packages
	cargo build --locked --release

demo: packages
	cargo run --locked -- demo

test: packages
	cargo test --locked

deb: packages
	@scripts/install-packages build-essential debhelper
	scripts/build-deb $(PROFILE)

test-guest: deb
	tests/guest/run $(CHECKS)

packages:
	@scripts/install-packages $(BUILD_PACKAGES)
