FROM python:3.11-slim AS build
# PyPI's torch for Linux brings several gigabytes of GPU libraries. This is PyTorch's own index of CPU builds.
ARG TORCH_INDEX=https://download.pytorch.org/whl/cpu
RUN python -m venv /opt/deepia
ENV PATH=/opt/deepia/bin:$PATH PIP_NO_CACHE_DIR=1
COPY requirements.txt /src/
# That index lacks the pinned versions of torch's dependencies, which the next step installs.
RUN pip install --no-deps --constraint /src/requirements.txt ${TORCH_INDEX:+--index-url $TORCH_INDEX} torch
COPY . /src
RUN pip install --constraint /src/requirements.txt "/src[oidc]"

FROM python:3.11-slim
RUN useradd --create-home --uid 1000 deepia && install --directory --owner deepia --mode 700 /data
COPY --from=build /opt/deepia /opt/deepia
ENV PATH=/opt/deepia/bin:$PATH DEEPIA_HOME=/data PYTHONUNBUFFERED=1
USER 1000
WORKDIR /data
EXPOSE 8000
ENTRYPOINT ["deepia"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
