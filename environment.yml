# Recent builds of the open tools: conda env create -f environment.yml
name: sn75dp
channels:
  - conda-forge
  - nodefaults
dependencies:
  - iverilog >=12
  - verilator >=5.036
  - yosys >=0.69
  - ngspice  # one test compares the eye with it
