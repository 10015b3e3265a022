#!/usr/bin/env bash
# Has other people's programs wrap the corpus's pictures: wrap.sh CORPUS FOLDER [PHOTOS]
#
# Each kind gets a folder with the pictures as `bare` and a file for each wrapper. One whose program
# is missing is an empty file.
set -uo pipefail
corpus=$(realpath "$1") && cd "$2" || exit
mkdir photos deflate dicom tiff tiff-jpeg

find "$corpus/jpeg/test" -iname '*.jp*g' | sort | head -n "${3:-12}" | xargs cp -t photos
tar cf deflate/bare photos
zip -qr1 - photos >"deflate/ZIP, Info-ZIP -1"
zip -qr9 -fz 64.zip photos; cat 64.zip >"deflate/ZIP64, Info-ZIP -9"
7z a -tzip -mx9 -bso0 7.zip photos; cat 7.zip >"deflate/ZIP, 7-Zip -9"
gzip <deflate/bare >"deflate/tar.gz, gzip"
libdeflate-gzip -12 <deflate/bare >"deflate/tar.gz, libdeflate -12"

# The two scans of 1,024 x 1,024 are the frames of one file.
for scan in MR2 XA1; do tail -c $((2 << 20)) "$corpus/images/medical/$scan.pgm"; done >samples
{ echo "P5 1024 2048 65535"; cat samples; } >dicom/bare
dd conv=swab status=none <samples >little-endian
dump2dcm -q +te /dev/stdin plain.dcm <<'DUMP'
(0008,0016) UI [1.2.840.10008.5.1.4.1.1.7.3]
(0008,0018) UI [1.2.3]
(0028,0002) US 1
(0028,0004) CS [MONOCHROME2]
(0028,0008) IS [2]
(0028,0010) US 1024
(0028,0011) US 1024
(0028,0100) US 16
(0028,0101) US 16
(0028,0102) US 15
(0028,0103) US 0
(7fe0,0010) OW =little-endian
DUMP
cat plain.dcm >"dicom/DICOM, uncompressed"
dcmconv +tb plain.dcm big.dcm; cat big.dcm >"dicom/DICOM, big-endian"
dcmcjpeg +fs 64 plain.dcm jpeg.dcm; cat jpeg.dcm >"dicom/DICOM, lossless JPEG"
dcmcjpls +fs 64 plain.dcm ls.dcm; cat ls.dcm >"dicom/DICOM, JPEG-LS"

ffmpeg -v error -pattern_type glob -i "$corpus/images/kodak/*.png" -vf tile=2x2 -frames:v 1 photo.ppm
cp photo.ppm tiff/bare
ppm2tiff -c none photo.ppm photo.tif; cat photo.tif >"tiff/TIFF, strips"
tiffcp -8 -B -t -p separate photo.tif tiles.tif; cat tiles.tif >"tiff/BigTIFF, planar tiles"
cjpeg -quality 90 photo.ppm >tiff-jpeg/bare
tiffcp -c jpeg:90 -r 16 photo.tif strips.tif; cat strips.tif >"tiff-jpeg/TIFF, JPEG strips"
tiffcp -c jpeg:90 -t photo.tif slide.tif; cat slide.tif >"tiff-jpeg/TIFF, JPEG tiles"
find . -maxdepth 1 -type f -delete
