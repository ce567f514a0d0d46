FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
RUN apt-get update && apt-get install -y --no-install-recommends ninja-build zip libboost-context-dev libfmt-dev nlohmann-json3-dev
COPY . $SRC/confree
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/confree
