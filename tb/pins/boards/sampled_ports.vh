  // The core's `ports` once they have settled, for its golden model. The last bit makes the first sample a change.
  reg [$bits(ports):0] sampled_ports = 0;
  always begin
    #1 sampled_ports = {ports, 1'b1};
    @(ports);
  end
