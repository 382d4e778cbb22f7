FROM python:3.11-slim AS build
# PyPI's torch for Linux brings several gigabytes of GPU libraries. uv knows where PyTorch keeps its CPU
# builds; TORCH_INDEX names a mirror of them instead.
ARG TORCH_INDEX=""
RUN pip install --no-cache-dir uv
RUN python -m venv /opt/deepia
ENV PATH=/opt/deepia/bin:$PATH PIP_NO_CACHE_DIR=1
COPY requirements.txt /src/
RUN if [ -n "$TORCH_INDEX" ]; then from="--index-url $TORCH_INDEX"; else from="--torch-backend cpu"; fi \
    && uv pip install --python /opt/deepia --no-cache --no-deps --constraint /src/requirements.txt $from torch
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
