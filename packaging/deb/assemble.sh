#!/bin/bash
# Turns what `make install` put under STAGE/root into a Debian package.
#   assemble.sh STAGE VERSION OUTPUT_FOLDER
set -euo pipefail
umask 022
here=$(realpath "$(dirname "$0")") stage=$1 version=$2 output=$(realpath "$3")
cd "$stage"

strip --remove-section=.comment root/usr/bin/rubato{,d,-solve}
gzip -9n root/usr/share/man/man1/*
install -D -m 644 "$here/default" root/etc/default/rubato
for script in postinst prerm postrm; do
    install -D "$here/$script.sh" "root/DEBIAN/$script"
done
echo /etc/default/rubato >root/DEBIAN/conffiles
(cd root && find lib usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)

# dpkg-shlibdeps insists on a source package's control file.
mkdir debian
echo 'Source: rubato' >debian/control
libraries=$(dpkg-shlibdeps -O root/usr/bin/rubato{,d,-solve} --warnings=0 | sed 's/^shlibs:Depends=//')
programs=$("$here/../install-packages.sh" --list run | xargs | sed 's/ /, /g')

control=$(<"$here/control.in")
control=${control/@VERSION@/$version}
control=${control/@ARCHITECTURE@/$(dpkg --print-architecture)}
control=${control/@MAINTAINER@/"${DEBFULLNAME:-Local build} <${DEBEMAIL:-root@localhost}>"}
control=${control/@SIZE@/$(du -sk root | cut -f1)}
echo "${control/@DEPENDS@/$libraries, $programs}" >root/DEBIAN/control
dpkg-deb --root-owner-group --build root "$output"
