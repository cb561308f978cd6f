"""The three back ends. Each is imported only when it is used."""

from functools import partial
from typing import NamedTuple

from colorot.ot.kernels.base import KernelMaker


class Backend(NamedTuple):
    name: str
    device: str = "cpu"

    @property
    def place(self) -> str:
        """Where a solve runs, in words, such as "the GPU with keops"."""
        processor = "the CPU" if self.device == "cpu" else "the GPU"
        return processor if self.name == "cpu" else f"{processor} with {self.name}"

    def kernel_maker(self, cost: str) -> KernelMaker:
        """Return a function that builds this back end's `Kernel` for two clouds."""
        if self.name == "cpu":
            from colorot.ot.kernels.cpu.kernel import CpuKernel

            return partial(CpuKernel, cost=cost)
        if self.name == "torch":
            from colorot.ot.kernels.tensors.kernel import TorchKernel

            return partial(TorchKernel, cost=cost, device=self.device)
        from colorot.ot.kernels.tensors.keops import KeopsKernel

        return partial(KeopsKernel, cost=cost, device=self.device)


CPU = Backend("cpu")
