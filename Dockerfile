FROM python:3.11-slim
# PyPI's torch for Linux brings several gigabytes of GPU libraries. Name an index of CPU builds to avoid them.
ARG TORCH_INDEX=""
COPY requirements.txt /src/
RUN pip install --no-cache-dir --constraint /src/requirements.txt ${TORCH_INDEX:+--index-url $TORCH_INDEX} torch
COPY . /src
RUN pip install --no-cache-dir --constraint /src/requirements.txt /src \
    && useradd --create-home deepia \
    && install --directory --owner deepia --mode 700 /data
USER deepia
ENV DEEPIA_HOME=/data
ENTRYPOINT ["deepia"]
